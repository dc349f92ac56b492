/** Moves one right-hand side between a field of its own and its lanes of a field that several share. */
import type { Library } from '../../../support/kernels/device.js';
import type { Builder, Value } from '../../../support/kernels/language.js';
import { range } from './storage.js';
import type { Shape } from './shape.js';

/** The items are rows of 32-bit lanes, whatever they hold. `lane` is the byte at which the side starts in a row. */
export function sideKernels(one: Shape, { ls, sides, padded }: Shape) {
  const eachSlice = (k: Builder, move: (own: Value, shared: Value, s: number) => void) =>
    k.loop(k.from, k.to, (row) => {
      const own = k.element(k.argument('own'), row, 4 * one.padded);
      const shared = k.add(k.element(k.argument('shared'), row, 4 * padded), k.argument('lane'));
      for (const s of range(ls)) move(own, shared, s);
    });
  return {
    key: JSON.stringify(['sides', ls, sides, padded, one.padded]),
    width: 4,
    scratchBytes: 0,
    describe: () => ({
      put: (k) =>
        eachSlice(k, (own, shared, s) => k.storeFirstLane(shared, 4 * sides * s, k.broadcast('i32', own, 4 * s))),
      /** It leaves zeros. */
      take: (k) =>
        eachSlice(k, (own, shared, s) => {
          k.storeFirstLane(own, 4 * s, k.broadcast('i32', shared, 4 * sides * s));
          k.storeFirstLane(shared, 4 * sides * s, k.constant('i32', 0));
        }),
    }),
  } satisfies Library<'put' | 'take'>;
}
