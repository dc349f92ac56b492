/** Makes the kernels of four-quark operators into a stage: the solutions for two kaons in, correlators out. */
import { z } from 'zod';
import { correlators } from '../data/correlators.js';
import { propagator } from '../data/propagator.js';
import { defineStage, many } from '../stage.js';
import { sumOverSites, type Kaon, type KaonKernels } from './kaon-pair.js';
import { contractionTraits } from './slices.js';

/** Each input is the columns of one quark with periodic time, followed by the same with antiperiodic time. */
const solutions = many(propagator);

/**
 * The stage that gives one channel for each sum of the kernels.
 *
 * From two walls, each kaon is (P + A)/2 and t is absolute. From a single wall at τ, kaon 1 is (P + A)/2, which runs
 * forwards, kaon 2 is (P − A)/2, which runs backwards, and t counts from τ. There A must have its sign on the links into
 * τ, which is the usual A with the sign flipped on the slices before τ.
 */
export const kaonPairStage = (name: string, version: number, channels: readonly string[], kernels: KaonKernels) =>
  defineStage({
    name,
    version,
    params: z.discriminatedUnion('method', [
      z.object({ method: z.literal('single-wall'), time: z.int().nonnegative() }),
      z.object({ method: z.literal('two-wall') }),
    ]),
    inputs: { strange1: solutions, down1: solutions, strange2: solutions, down2: solutions },
    output: correlators,
    ...contractionTraits,
    kernels: () => [kernels],
    async run(params, { strange1, down1, strange2, down2 }, context) {
      const T = strange1[0].lattice[3];
      const tau = params.method === 'single-wall' ? params.time : 0;
      const forwards = (slice: number) => (slice < tau ? -1 : 1);
      const backwards = (slice: number) => -forwards(slice);
      const kaons: [Kaon, Kaon] = [
        { strange: strange1, down: down1, signOn: forwards },
        { strange: strange2, down: down2, signOn: params.method === 'single-wall' ? backwards : forwards },
      ];
      const machine = await context.machine();
      const sums = await machine.run((device) => sumOverSites(device, kernels, kaons));
      const values = new Float64Array(2 * T * channels.length);
      for (let t = 0; t < T; t++)
        for (const channel of channels.keys()) {
          const at = 2 * (channels.length * ((tau + t) % T) + channel);
          values.set(sums.subarray(at, at + 2), 2 * (T * channel + t));
        }
      return { channels: [...channels], T, values };
    },
  });
export type KaonPairStage = ReturnType<typeof kaonPairStage>;
