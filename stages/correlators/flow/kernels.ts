/** The kernels of the gradient flow, in double precision. See slabs.ts for where the sites are. */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { THREE } from '../../support/lattice/vector-su3.js';
import { exponential } from './exponential.js';
import { Paths, type PathStep } from './paths.js';

/** How many real numbers an anti-Hermitian matrix has. */
export const GENERATOR = 9;

/** The planes of the clover, in the pairs that the charge multiplies: yz tx, zx ty, xy tz. */
export const PLANES = [1, 2, 3, 0, 2, 0, 3, 1, 0, 1, 3, 2];

/** For each μ, the three other directions. */
export const OTHERS = [1, 2, 3, 0, 2, 3, 0, 1, 3, 0, 1, 2];

/** Takes one block of spatial sites through all the slices of the slab, so that their neighbours stay in cache. */
function eachSlice(k: Builder, describe: (slice: Value, eachSite: (visit: (site: Value) => void) => void) => void) {
  k.loop(0, k.argument('height'), (slice) => {
    const first = k.mul(k.add(slice, 1), k.argument('sliceSites'));
    describe(slice, (visit) => k.loop(k.from, k.to, (place) => visit(k.add(first, place))));
  });
}

/** X ← keep X + weight Z, and V ← exp(X) V. Z is minus the traceless anti-Hermitian part of V times its staples. */
function advance(k: Builder): void {
  const paths = new Paths(k);
  const { add, sub, mul } = k;
  const keep = k.argument('keep', 'f64');
  const weight = k.argument('weight', 'f64');
  const minusWeight = mul(weight, -1);
  const minusHalfWeight = mul(weight, -0.5);

  function updateLink(site: Value, mu: Value): void {
    const ahead = paths.neighbour(site, [mu, true]);
    paths.clear(k.scratch);
    k.loop(0, 3, (plane) => {
      const nu = k.load('int', k.element(k.argument('others'), k.element(plane, mu, 3), 4));
      for (const up of [true, false]) {
        const staple: PathStep[] = [
          [nu, up],
          [mu, false],
          [nu, !up],
        ];
        paths.store(k.scratch, paths.product(ahead, staple), true);
      }
    });
    const link = paths.entries(paths.address('links', site, mu));
    const rowOfLink = (row: number) => THREE.map((n) => link(row, n));
    const loops = THREE.map((row) => paths.rowTimes(rowOfLink(row), paths.entries(k.scratch)));
    const parts = paths.antiHermitian((row, column) => loops[row][column]);
    const trace = mul(add(add(parts[0], parts[1]), parts[2]), 1 / 3);
    const at = paths.address('generators', site, mu, GENERATOR);
    const x = parts.map((part, n) => {
      // Adding 0 turns −0 into 0, so that with keep = 0 nothing is left of the previous step, not even a sign.
      const kept = add(mul(k.load('f64', at, n * k.vectorBytes), keep), 0);
      const sum = add(kept, n < 3 ? mul(sub(part, trace), minusWeight) : mul(part, minusHalfWeight));
      k.store(at, n * k.vectorBytes, sum);
      return sum;
    });
    const rows = exponential(k, x).map((row) => paths.rowTimes(row, link));
    paths.store(paths.address('flowed', site, mu), paths.completed(rows));
  }

  eachSlice(k, (_, eachSite) => eachSite((site) => k.loop(0, 4, (mu) => updateLink(site, mu))));
}

/** For each block and slice, the sums of 3 − Re tr P, of −tr (Q − Q†)², and of −tr (Q − Q†)(Q̃ − Q̃†) over the planes. */
function observe(k: Builder): void {
  const paths = new Paths(k);
  const { add, sub, mul } = k;
  const strengths = add(k.scratch, MATRIX * k.vectorBytes);
  const strength = (plane: number, n: number) => k.load('f64', strengths, (GENERATOR * plane + n) * k.vectorBytes);
  const total = (terms: Value[]) => terms.reduce((a, b) => add(a, b));
  function minusTrace(one: number, other: number): Value {
    const terms = Array.from({ length: GENERATOR }, (_, n) => mul(strength(one, n), strength(other, n)));
    return add(mul(total(terms.slice(0, 3)), 4), mul(total(terms.slice(3)), 2));
  }

  /** Stores Q − Q† of one plane, and gives 3 − Re tr of its first leaf. */
  function clover(site: Value, plane: Value): Value {
    const [mu, nu] = [0, 4].map((offset) => k.load('int', k.element(k.argument('planes'), plane, 8), offset));
    const round: PathStep[] = [
      [mu, true],
      [nu, true],
      [mu, false],
      [nu, false],
    ];
    const first = paths.product(site, round);
    paths.store(k.scratch, first);
    const defect = sub(k.constant('f64', 3), total(THREE.map((n) => first[n][n].re)));
    for (const turn of [1, 2, 3])
      paths.store(k.scratch, paths.product(site, [...round.slice(turn), ...round.slice(0, turn)]), true);
    const into = k.element(strengths, plane, GENERATOR * k.vectorBytes);
    paths.antiHermitian(paths.entries(k.scratch)).forEach((part, n) => k.store(into, n * k.vectorBytes, part));
    return defect;
  }

  eachSlice(k, (slice, eachSite) => {
    const sums = THREE.map(() => k.variable(k.constant('f64', 0)));
    const addTo = (which: number, term: Value) => k.assign(sums[which], add(sums[which], term));
    eachSite((site) => {
      k.loop(0, 6, (plane) => addTo(0, clover(site, plane)));
      for (let plane = 0; plane < 6; plane++) addTo(1, minusTrace(plane, plane));
      for (const plane of [0, 2, 4]) addTo(2, minusTrace(plane, plane + 1));
    });
    const into = k.element(k.argument('sums'), add(mul(k.block, k.argument('height')), slice), 3 * k.vectorBytes);
    sums.forEach((sum, which) => k.store(into, which * k.vectorBytes, sum));
  });
}

/** Fills the halo of each slab. For both halo slices of each lane, `haloSources` has the slice and lane to copy. */
function fillHalo(k: Builder): void {
  const lanes = k.lanes('f64');
  const all = [...Array(lanes).keys()];
  const siteBytes = 4 * MATRIX * k.vectorBytes;
  const sliceAt = (slice: Value) => k.element(k.argument('links'), k.mul(slice, k.argument('sliceSites')), siteBytes);
  [k.constant('int', 0), k.add(k.argument('height'), 1)].forEach((halo, end) => {
    const sources = all.map((lane) => {
      const [slice, from] = [0, 4].map((n) => k.load('int', k.argument('haloSources'), 8 * (end * lanes + lane) + n));
      return k.element(sliceAt(slice), from, 8);
    });
    const target = sliceAt(halo);
    k.loop(k.mul(k.from, 4 * MATRIX), k.mul(k.to, 4 * MATRIX), (number) => {
      const offset = k.mul(number, k.vectorBytes);
      const blend = (sofar: Value, one: Value, lane: number) => k.shuffle(sofar, one, all.with(lane, lanes + lane));
      k.store(k.add(target, offset), 0, sources.map((from) => k.broadcast('f64', k.add(from, offset))).reduce(blend));
    });
  });
}

export const flowKernels = (width: number): Library<'advance' | 'observe' | 'fillHalo'> => ({
  key: 'flow',
  width,
  scratchBytes: (MATRIX + 6 * GENERATOR) * 4 * width,
  describe: () => ({ advance, observe, fillHalo }),
});
