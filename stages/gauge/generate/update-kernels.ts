/** Updates of the links of one colour by SU(2) subgroups (Cabibbo and Marinari, Phys. Lett. B119, 387). */
import type { GaugeAction } from '../../../schemas/physics.js';
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { matrixOf, SUBGROUPS, VectorAlgebra, type Matrix, type Quaternion } from '../../support/lattice/vector-su3.js';
import { staplesOf } from './action.js';
import { VectorRandom } from './random-kernel.js';
import { IMAGINARY, LINK_FLOATS, linkAddress, storeStapleSum, transpose } from './staple-kernel.js';

/** An item is this many links, one in each lane. */
export const GROUP = 4;

const LINK_BYTES = 4 * LINK_FLOATS;
const LANES = [0, 1, 2, 3];
const VECTORS = [0, 1, 2, 3, 4];

/** Chooses a subgroup's rotation r, whose action is −(β/3) r · v. `sites` is the address of the item's sites. */
type Rule = (k: Builder, v: Quaternion, subgroup: number, sites: Value) => Quaternion;

/** r = x v / |v|, where x has the density exp(β |v| x₀ / 3). */
const heatBath: Rule = (k, v, subgroup, sites) => {
  const algebra = new VectorAlgebra(k);
  const random = new VectorRandom(k, k.argument('key'), k.load('i32', sites), k.add(k.scratch, GROUP * LINK_BYTES));
  const inverse = algebra.inverseNorm(v);
  const alpha = k.div(k.argument('thirdOfBeta', 'f32'), inverse);
  const { x, found } = random.boltzmann(alpha, k.constant('i32', subgroup));
  const direction = v.map((part) => k.mul(part, inverse));
  // If no x is found, the link stays as it is. The chance of that is independent of r, so detailed balance holds.
  return algebra.compose(x, direction).map((part, n) => random.select(found, part, k.constant('f32', n ? 0 : 1)));
};

/** r = (v / |v|)², the reflection that leaves the action as it is. */
const overRelax: Rule = (k, v) => {
  const factor = k.div(k.mul(v[0], 2), new VectorAlgebra(k).sumOfSquares(v));
  const [first, ...others] = v.map((part) => k.mul(part, factor));
  return [k.sub(first, 1), ...others];
};

function gather(k: Builder, addresses: Value[]): Matrix {
  const vectorsAt = (offset: number) => addresses.map((address) => k.load('f32', address, offset));
  const numbers = VECTORS.flatMap((n) => transpose(k, vectorsAt(16 * n)));
  return matrixOf((row, column) => ({ re: numbers[3 * row + column], im: numbers[IMAGINARY + 3 * row + column] }));
}

function scatter(k: Builder, addresses: Value[], u: Matrix): void {
  const zero = k.constant('f32', 0);
  const numbers = [...u.flat().map(({ re }) => re), ...u.flat().map(({ im }) => im), zero, zero];
  for (const n of VECTORS)
    transpose(k, numbers.slice(4 * n, 4 * n + 4)).forEach((vector, lane) => k.store(addresses[lane], 16 * n, vector));
}

const update = (action: GaugeAction, rule: Rule) => (k: Builder) =>
  k.loop(k.from, k.to, (item) => {
    const algebra = new VectorAlgebra(k);
    const sites = k.element(k.argument('sites'), item, 4 * GROUP);
    k.loop(0, GROUP, (lane) => {
      const [site, upcoming] = [0, 4].map((offset) => k.load('int', k.element(sites, lane, 4), offset));
      storeStapleSum(k, staplesOf(action), [site, upcoming], k.element(k.scratch, lane, LINK_BYTES));
    });
    const sums = LANES.map((lane) => k.add(k.scratch, lane * LINK_BYTES));
    const links = LANES.map((lane) => linkAddress(k, k.load('int', sites, 4 * lane), k.argument('mu')));
    const staple = gather(k, sums);
    const updated = SUBGROUPS.reduce(
      (u, subgroup, n) => algebra.rotate(rule(k, algebra.alignment(u, staple, subgroup), n, sites), u, subgroup),
      gather(k, links),
    );
    scatter(k, links, algebra.reunitarise(updated));
  });

export const updateKernels = (action: GaugeAction): Library<'heatBath' | 'overRelax'> => ({
  key: `heat bath ${action}`,
  width: GROUP,
  scratchBytes: (GROUP + 1) * LINK_BYTES,
  describe: () => ({ heatBath: update(action, heatBath), overRelax: update(action, overRelax) }),
});
