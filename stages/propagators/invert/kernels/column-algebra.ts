/** Linear algebra along s. It acts on a `Column`: one spin and colour of one site, for every s. */
import { BYTES, type Builder, type Value } from '../../../support/kernels/language.js';
import { modulo } from '../../../support/lattice/geometry.js';
import { integerPower } from '../../../support/powers.js';
import { distanceFromWall, ROW, shiftedSlice, type Chirality } from '../fifth-dimension.js';
import { profileSlices, type Weights } from '../weights.js';
import { range, type Column, type Precision, type Shape } from './storage.js';

/** Permutes a column so that slice s gets slice `from(s)`, and returns SIMD vector number `target` of the result. */
function gathered(k: Builder, { ls, batchSize }: Shape, vectors: Value[], target: number, from: (s: number) => number) {
  const lanes = k.lanes(vectors[target].type as 'f32');
  const sourceLane = (at: number) =>
    at < batchSize * ls ? batchSize * from(Math.floor(at / batchSize)) + (at % batchSize) : at;
  const sources = range(lanes).map((lane) => sourceLane(target * lanes + lane));
  const [first, ...others] = new Set(sources.map((at) => Math.floor(at / lanes)));
  if (sources.every((at, lane) => at === first * lanes + lane)) return vectors[first];
  let vector = vectors[first];
  let places = sources.map((at) => at % lanes);
  // Each shuffle merges in the lanes of one other vector. With no other (−1), it only permutes the first.
  for (const other of others.length ? others : [-1]) {
    const picks = sources.map((at, lane) => (Math.floor(at / lanes) === other ? lanes + (at % lanes) : places[lane]));
    vector = k.shuffle(vector, vectors[other] ?? vector, picks);
    places = range(lanes);
  }
  return vector;
}

/** Operations on columns of one chirality. If `adjoint` is set, `A`, `B` and `inverseA` apply their adjoints. */
export function columnAlgebra(k: Builder, shape: Shape, precision: Precision, chirality: Chirality, adjoint: boolean) {
  const real = precision === 'half' ? 'f32' : 'f64';
  const vectors = shape.padded / k.lanes(real);
  const direction = (adjoint ? 1 - chirality : chirality) as Chirality;
  const plus = (a: Column, b: Column) => a.map((vector, n) => k.add(vector, b[n]));
  const factor = (row: number, n: number, ofChirality = chirality) =>
    k.load(real, k.argument('table'), (2 * row + ofChirality) * shape.padded * BYTES[real] + k.vectorBytes * n);
  const timesRow = (row: number, column: Column, ofChirality = chirality) => {
    const factors = range(vectors).map((n) => factor(row, n, ofChirality));
    return column.map((vector, n) => k.mul(vector, factors[n % vectors]));
  };
  const partsOf = (column: Column) => [column.slice(0, vectors), column.slice(vectors)];
  /** (1 + c Sⁿ) column, where c is a row of the table. */
  const onePlusShift = (row: number, n: number, column: Column, way = direction) => {
    const from = (s: number) => modulo(shiftedSlice(way, s, n), shape.ls);
    const moved = partsOf(column).flatMap((part) => part.map((_, target) => gathered(k, shape, part, target, from)));
    return plus(column, timesRow(row, moved, way));
  };

  /** Applies a weight. The profile is summed in pairs of slices, so the order does not depend on the SIMD width. */
  function weighted(weight: keyof Weights, column: Column): Column {
    const diagonal = timesRow(ROW[weight], column);
    if (!shape.mobius) return diagonal;
    const { ls, batchSize } = shape;
    const slices = profileSlices(ls);
    const distance = (s: number) => distanceFromWall(weight, chirality, s, ls);
    const lanes = range(batchSize * ls).filter((lane) => distance(Math.floor(lane / batchSize)) < slices);
    const holders = new Set(lanes.map((lane) => Math.floor(lane / k.lanes(real))));
    const onProfile = (part: Value[], change: (vector: Value, n: number) => Value) =>
      part.map((vector, n) => (holders.has(n) ? change(vector, n) : vector));
    const sums = partsOf(column).map((part) => {
      let sum = onProfile(part, (vector, n) => k.mul(vector, factor(ROW[weight] + 2, n)));
      for (let apart = 1; apart < slices; apart *= 2) {
        const partner = (s: number) => (distance(s) < slices ? distance(distance(s) ^ apart) : s);
        sum = onProfile(sum, (vector, n) => k.add(vector, gathered(k, shape, sum, n, partner)));
      }
      return sum;
    });
    return partsOf(diagonal).flatMap((part, p) =>
      onProfile(part, (vector, n) => k.add(vector, k.mul(sums[p][n], factor(ROW[weight] + 1, n)))),
    );
  }

  return {
    plus,
    minus: (a: Column, b: Column) => a.map((vector, n) => k.sub(vector, b[n])),
    times: (argument: string, column: Column) => column.map((vector) => k.mul(vector, k.argument(argument, real))),
    /** Multiplies each right-hand side by its own number. In a batch, the argument is the address of a vector. */
    timesOwn(argument: string, column: Column) {
      const own = shape.batchSize > 1 ? k.load(real, k.argument(argument)) : k.argument(argument, real);
      return column.map((vector) => k.mul(vector, own));
    },
    timesRow,
    weighted,
    A: (column: Column) => onePlusShift(ROW.a, 1, column),
    B: (column: Column) => (shape.mobius ? onePlusShift(ROW.b, 1, column) : column),
    /** B, and never its adjoint. */
    plainB: (column: Column) => onePlusShift(ROW.b, 1, column, chirality),
    inverseA: (column: Column) =>
      range(shape.factors[precision]).reduce(
        (partial, j) => onePlusShift(ROW.inverse + j, integerPower(2, j), partial),
        column,
      ),
  };
}
