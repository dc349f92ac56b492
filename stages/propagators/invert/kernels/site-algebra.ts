/** What every solver kernel has in common: a sweep, which is a loop over the sites of one parity and their columns. */
import { BYTES, type Builder, type Value } from '../../../support/kernels/language.js';
import { isWide } from '../cost.js';
import { columnAlgebra } from './column-algebra.js';
import { halfStorage } from './half-storage.js';
import { hop, LEG_BYTES, NEAR_LEGS, nextNeighbour, pacedPrefetch } from './hop.js';
import { COMPONENTS, doubleStorage, plainColumns, range, type Column, type Precision, type Shape } from './storage.js';

export interface Sweep {
  precision: Precision;
  /** Applies H, or H†, to the field `in`. */
  hop?: 'plain' | 'adjoint';
  reads?: string[];
  /** Fields that are written but not read may bypass the cache. */
  writes?: string[];
  /** The precision of `writes`, if it is not `precision`. */
  writtenAs?: Precision;
  /** Fields of plain columns that the kernel reads or writes itself. They are listed only to be prefetched. */
  plain?: string[];
}

/** The most sums that one kernel can return. */
export const SUMS = 2;

const slotBytes = ({ padded }: Shape) => COMPONENTS * 16 * padded;

/** Scratch memory for the legs, followed by four slots: the hopping sum, two outputs and a conversion. */
export const scratchBytes = (shape: Shape): number => LEG_BYTES + 4 * slotBytes(shape);

export interface Site extends ReturnType<typeof columnAlgebra> {
  index: Value;
  component: Value;
  /** The address of scratch memory for one column. */
  spare: Value;
  hopped(): Column;
  read(field: string): Column;
  write(field: string, column: Column): void;
  /** Adds Re a†b of the nth pair to the kernel's nth sum. Sums are written to `sums`, by block, sum and lane. */
  addProducts(...pairs: [Column, Column][]): void;
}

/** Describes a kernel by what it does to one column. */
export function sweep(k: Builder, shape: Shape, options: Sweep, describe: (site: Site) => void): void {
  const { padded } = shape;
  const { precision, reads = [], writes = [], writtenAs = precision } = options;
  const [storage, target] = [precision, writtenAs].map((p) => (p === 'half' ? halfStorage : doubleStorage)(k, padded));
  const plain = plainColumns(k, storage.real, padded);
  const slot = (n: number) => k.add(k.scratch, LEG_BYTES + n * slotBytes(shape));
  const vectors = padded / k.lanes(storage.real);
  const sums = range(SUMS * vectors).map(() => k.variable(k.constant(storage.real, 0)));
  const isStreamed = (name: string) => isWide(shape) && !reads.includes(name);
  const cached = new Set([...reads, ...writes.filter((name) => !isStreamed(name))]);
  let used = 0;

  k.loop(k.from, k.to, (index) => {
    const prefetched = [
      ...[...cached].map((name) => ({ field: k.argument(name), bytes: storage.siteBytes })),
      ...(options.plain ?? []).map((name) => ({ field: k.argument(name), bytes: plain.siteBytes })),
    ];
    const adjoint = options.hop === 'adjoint';
    const lanes = shape.batchSize * shape.ls;
    if (options.hop)
      hop(k, { storage, padded, lanes, site: index, adjoint, into: slot(0), spare: k.scratch, prefetched });
    const outputs = writes.map((name, n) =>
      target.output(k.argument(name), index, slot(1 + n), isStreamed(name) ? k.stream : k.store),
    );
    const near = (options.hop && isWide(shape) ? NEAR_LEGS : []).map((leg) => nextNeighbour(k, storage, index, leg));
    const spans = near.map((base) => ({ base, bytes: storage.siteBytes }));
    for (const chirality of [0, 1] as const)
      k.loop(6 * chirality, 6 * chirality + 6, (component) => {
        pacedPrefetch(k, spans, component, COMPONENTS, 1)();
        describe({
          ...columnAlgebra(k, shape, precision, chirality, adjoint),
          ...{ index, component, spare: slot(3) },
          hopped: () => plain.read(slot(0), component),
          read: (field) => storage.read(k.argument(field), index, component),
          write: (field, column) => outputs[writes.indexOf(field)].write(component, column),
          addProducts(...pairs) {
            const terms = pairs.flatMap(([a, b]) =>
              range(vectors).map((n) => k.add(k.mul(a[n], b[n]), k.mul(a[vectors + n], b[vectors + n]))),
            );
            terms.forEach((term, n) => k.assign(sums[n], k.add(sums[n], term)));
            used = terms.length;
          },
        });
      });
    for (const output of outputs) output.finish();
  });

  if (!used) return;
  const blockSums = k.element(k.argument('sums'), k.block, SUMS * padded * BYTES[storage.real]);
  sums.slice(0, used).forEach((sum, n) => k.store(blockSums, k.vectorBytes * n, sum));
}
