/** The frame of every solver kernel: a loop over sites and components, and linear algebra on one column. */
import { BYTES, type Builder, type Value } from '../../../support/kernels/language.js';
import { modulo } from '../../../support/lattice/geometry.js';
import { integerPower } from '../../../support/powers.js';
import { isWide } from '../cost.js';
import { ROW, sourceOf, type Chirality } from '../fifth-dimension.js';
import { halfStorage } from './half-storage.js';
import { hop, LEG_BYTES, NEAR_LEGS, nextNeighbour } from './hop.js';
import { pacedPrefetch } from './prefetch.js';
import { COMPONENTS, doubleStorage, plainColumns, range, type Column } from './storage.js';

export type Precision = 'half' | 'double';

/** All that the code of the kernels depends on. The mass, the gauge field and the lattice are data. */
export interface Shape {
  ls: number;
  /** How many right-hand sides share a field: 1, 2 or 4. Slice s of side n is in lane `sides` s + n. */
  sides: number;
  /** `sides` Ls, rounded up to whole vectors. The lanes beyond are zero, and stay so. */
  padded: number;
  width: number;
  /** Whether B differs from 1. */
  mobius: boolean;
  /** The number of factors in A⁻¹. */
  factors: Record<Precision, number>;
}

export interface Sweep {
  precision: Precision;
  /** Applies H, or H†, to the field `in`. */
  hop?: 'plain' | 'adjoint';
  reads?: string[];
  /** Those that it does not read too may bypass the cache. */
  writes?: string[];
  /** Of `writes`, where it is not `precision`. */
  writtenAs?: Precision;
  /** Fields of plain columns that the kernel goes through by itself. */
  plain?: string[];
}

export const SUMS = 2;

const slotBytes = ({ padded }: Shape) => COMPONENTS * 16 * padded;

/** Room for the legs, and then slots for the hopping sum, two outputs and a conversion. */
export const scratchBytes = (shape: Shape): number => LEG_BYTES + 4 * slotBytes(shape);

/** The column of slices that Sⁿ takes its values from, gathered from as many vectors as hold them. */
function shifted(k: Builder, { ls, sides }: Shape, vectors: Value[], chirality: Chirality, n: number): Value[] {
  const lanes = k.lanes(vectors[0].type as 'f32');
  return vectors.map((_, target) => {
    const targets = range(lanes).map((lane) => target * lanes + lane);
    const sources = targets.map((s) => (s < sides * ls ? modulo(sourceOf(chirality, s, sides * n), sides * ls) : s));
    const [first, ...others] = new Set(sources.map((s) => Math.floor(s / lanes)));
    if (sources.every((s, lane) => s === first * lanes + lane)) return vectors[first];
    let gathered = vectors[first];
    let places = sources.map((s) => s % lanes);
    for (const holder of others.length ? others : [-1]) {
      const picks = sources.map((s, lane) => (Math.floor(s / lanes) === holder ? lanes + (s % lanes) : places[lane]));
      gathered = k.shuffle(gathered, vectors[holder] ?? gathered, picks);
      places = range(lanes);
    }
    return gathered;
  });
}

/** Operations on columns of one chirality. `A`, `B` and `inverseA` are their adjoints in an adjoint sweep. */
function columnAlgebra(k: Builder, shape: Shape, { precision, hop }: Sweep, chirality: Chirality) {
  const real = precision === 'half' ? 'f32' : 'f64';
  const vectors = shape.padded / k.lanes(real);
  const direction = (hop === 'adjoint' ? 1 - chirality : chirality) as Chirality;
  const plus = (a: Column, b: Column) => a.map((vector, n) => k.add(vector, b[n]));
  const timesRow = (row: number, column: Column, side = chirality) => {
    const start = (2 * row + side) * shape.padded * BYTES[real];
    const factors = range(vectors).map((n) => k.load(real, k.argument('table'), start + 4 * k.width * n));
    return column.map((vector, n) => k.mul(vector, factors[n % vectors]));
  };
  const onePlusShift = (row: number, n: number, column: Column, way = direction) => {
    const parts = [column.slice(0, vectors), column.slice(vectors)];
    const moved = parts.flatMap((part) => shifted(k, shape, part, way, n));
    return plus(column, timesRow(row, moved, way));
  };
  return {
    plus,
    minus: (a: Column, b: Column) => a.map((vector, n) => k.sub(vector, b[n])),
    times: (argument: string, column: Column) => column.map((vector) => k.mul(vector, k.argument(argument, real))),
    /** By a number that each right-hand side has of its own. For several, the argument is the address of a vector. */
    timesOwn(argument: string, column: Column) {
      const factor = shape.sides > 1 ? k.load(real, k.argument(argument)) : k.argument(argument, real);
      return column.map((vector) => k.mul(vector, factor));
    },
    timesRow,
    A: (column: Column) => onePlusShift(ROW.a, 1, column),
    B: (column: Column) => (shape.mobius ? onePlusShift(ROW.b, 1, column) : column),
    /** B itself, in any sweep. */
    plainB: (column: Column) => onePlusShift(ROW.b, 1, column, chirality),
    inverseA: (column: Column) =>
      range(shape.factors[precision]).reduce(
        (partial, j) => onePlusShift(ROW.inverse + j, integerPower(2, j), partial),
        column,
      ),
  };
}

export interface Site extends ReturnType<typeof columnAlgebra> {
  index: Value;
  component: Value;
  /** Room for one column. */
  spare: Value;
  hopped(): Column;
  read(field: string): Column;
  write(field: string, column: Column): void;
  /** Adds Re a†b of each pair to one of the sums that the kernel leaves at `sums`, by block, sum and lane. */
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
    const lanes = shape.sides * shape.ls;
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
          ...columnAlgebra(k, shape, options, chirality),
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
  sums.slice(0, used).forEach((sum, n) => k.store(blockSums, 4 * k.width * n, sum));
}
