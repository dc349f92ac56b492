/**
 * Fourier acceleration (Davies et al., Phys. Rev. D37, 1581): dividing the gradient by p̂² = Σ 4 sin²(p_μ / 2) lets long
 * waves converge as fast as short ones. The Hartley transform, with cos + sin in place of exp, diagonalises p̂² too, and
 * is real and its own inverse. It is applied as one matrix along each axis, so any extent will do.
 */
import type { Device, Launch } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import type { Memory } from '../../support/kernels/memory.js';
import { coordinateOf } from '../../support/lattice/geometry.js';
import { COMPONENTS, eachComponent, loadComponents, segmentAt, SITES_PER_BLOCK } from './layout.js';
import { storeComponents, type Layout } from './layout.js';

/** Stores Σ_n coefficient · components at `address`, over n = 0 … `count` − 1. */
function storeSum(k: Builder, address: Value, count: Value, term: (n: Value) => [Value, Value[]]): void {
  const totals = eachComponent(() => k.variable(k.constant('f64', 0)));
  k.loop(0, count, (n) => {
    const [coefficient, components] = term(n);
    totals.forEach((total, a) => k.assign(total, k.add(total, k.mul(coefficient, components[a]))));
  });
  storeComponents(k, address, totals);
}

/** Transforms lines of `extent` sites, which begin at the sites `starts` and are `stride` apart. */
export function transformSpace(k: Builder): void {
  const extent = k.argument('extent');
  k.loop(k.from, k.to, (line) => {
    const start = k.lookUp('starts', line);
    const siteAt = (n: Value) => k.add(start, k.mul(n, k.argument('stride')));
    k.loop(0, k.argument('segments'), (segment) =>
      k.loop(0, extent, (mode) =>
        storeSum(k, segmentAt(k, 'out', siteAt(mode), segment), extent, (n) => [
          k.broadcast('f64', k.element(k.argument('matrix'), k.add(k.mul(mode, extent), n), 8)),
          loadComponents(k, segmentAt(k, 'in', siteAt(n), segment)),
        ]),
      ),
    );
  });
}

/** `matrix` has a row of whole segments for each t, and `offsets` has the place of each t within a site, in bytes. */
export function transformTime(k: Builder): void {
  k.loop(k.from, k.to, (site) => {
    const start = segmentAt(k, 'in', site, k.constant('int', 0));
    k.loop(0, k.argument('segments'), (segment) =>
      storeSum(k, segmentAt(k, 'out', site, segment), k.argument('T'), (t) => {
        const address = k.add(start, k.lookUp('offsets', t));
        const components = eachComponent((a) => k.broadcast('f64', address, a * k.vectorBytes));
        return [k.load('f64', segmentAt(k, 'matrix', t, segment, 1)), components];
      }),
    );
  });
}

export function divideByLaplacian(k: Builder): void {
  k.loop(k.from, k.to, (site) =>
    k.loop(0, k.argument('segments'), (segment) => {
      const factor = k.load('f64', segmentAt(k, 'inverses', site, segment, 1));
      const address = segmentAt(k, 'modes', site, segment);
      const divided = loadComponents(k, address).map((part) => k.mul(part, factor));
      storeComponents(k, address, divided);
    }),
  );
}

/** The last bit of a sine may differ between versions of Node.js. A preconditioner does not need those bits. */
const rounded = (x: number) => Math.round(x * (1 << 24)) / (1 << 24) + 0;

/** The Hartley matrix of size L, with each row padded to `rowLength`. */
function hartleyMatrix(L: number, rowLength = L): Float64Array {
  const matrix = new Float64Array(L * rowLength);
  for (let row = 0; row < L; row++)
    for (let column = 0; column < L; column++) {
      const angle = (2 * Math.PI * ((row * column) % L)) / L;
      matrix[row * rowLength + column] = rounded((Math.cos(angle) + Math.sin(angle)) / Math.sqrt(L));
    }
  return matrix;
}

/** 1 / p̂² for every mode. It is 0 for p = 0, since a constant transformation leaves Σ Re tr U as it is. */
function inverseLaplacian({ lattice, sites, T }: Layout, rowLength: number): Float64Array {
  const alongAxis = lattice.map((L) =>
    Array.from({ length: L }, (_, n) => rounded(2 - 2 * Math.cos((2 * Math.PI * n) / L))),
  );
  const inverses = new Float64Array(sites * rowLength);
  for (let site = 0; site < sites; site++) {
    const [x, y, z] = coordinateOf(lattice, site);
    const spatial = alongAxis[0][x] + alongAxis[1][y] + alongAxis[2][z];
    for (let t = site === 0 ? 1 : 0; t < T; t++) inverses[site * rowLength + t] = 1 / (spatial + alongAxis[3][t]);
  }
  return inverses;
}

type FourierKernels = Record<'transformSpace' | 'transformTime' | 'divideByLaplacian', Launch>;

/** Returns a function that sets `result` to `field` / p̂². */
export function openPreconditioner(device: Device, kernels: FourierKernels, layout: Layout) {
  const { lattice, sites, lanes, T, sizes } = layout;
  const rowLength = layout.segments * lanes;
  const allSites = Array.from({ length: sites }, (_, site) => site);
  const spatialAxes = [1, lattice[0], lattice[0] * lattice[1]].map((stride, axis) => ({
    stride,
    extent: lattice[axis],
    matrix: device.table(hartleyMatrix(lattice[axis]), 'f64'),
    starts: device.table(allSites.filter((site) => coordinateOf(lattice, site)[axis] === 0)),
  }));
  const offsetOf = (t: number) => 8 * (Math.floor(t / lanes) * COMPONENTS * lanes + (t % lanes));
  const timeAxis = {
    matrix: device.table(hartleyMatrix(T, rowLength), 'f64'),
    offsets: device.table(Array.from({ length: T }, (_, t) => offsetOf(t))),
  };
  const inverses = device.table(inverseLaplacian(layout, rowLength), 'f64');
  const work = device.field(sites * layout.siteBytes(COMPONENTS));

  /** `result` may be `field` itself. */
  function transform(field: Memory, result: Memory): void {
    const path = [field, work, result, work];
    spatialAxes.forEach((axis, n) =>
      kernels.transformSpace({ ...sizes, ...axis, in: path[n], out: path[n + 1] }, sites / axis.extent, 1),
    );
    kernels.transformTime({ ...sizes, ...timeAxis, in: work, out: result }, sites, SITES_PER_BLOCK);
  }

  return (field: Memory, result: Memory): void => {
    transform(field, result);
    kernels.divideByLaplacian({ ...sizes, inverses, modes: result }, sites, SITES_PER_BLOCK);
    transform(result, result);
  };
}
