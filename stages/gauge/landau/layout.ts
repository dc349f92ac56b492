/**
 * Where Landau gauge fixing keeps its fields. The lanes of a vector are consecutive time slices, so each spatial site has
 * ⌈T / lanes⌉ segments. Lanes beyond T are padding, which enters no result.
 *
 *     links         [site][segment][U_x, U_y, U_z, U_t, U_t(x − t̂)][18 numbers][lane]
 *     Lie algebra   [site][segment][8 components][lane]
 *     g             [site][18 numbers][halo, every t, halo]
 *
 * Each halo of g is one vector of periodic copies, so g(x ± t̂) is loaded from one number further on or back.
 */
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import type { Memory } from '../../support/kernels/memory.js';
import { sliceVolume } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';

export const LINKS = 5;
export const COMPONENTS = 8;

export const SITES_PER_BLOCK = 8;

export class Layout {
  readonly T: number;
  readonly sites: number;
  readonly segments: number;
  /** The length of one of the 18 rows that g has at a spatial site, with its halos. */
  readonly rowLength: number;

  constructor(
    readonly lattice: Lattice,
    readonly lanes: number,
  ) {
    this.T = lattice[3];
    this.sites = sliceVolume(lattice);
    this.segments = Math.ceil(this.T / lanes);
    this.rowLength = (this.segments + 2) * lanes;
  }

  /** The bytes of a spatial site, for a field with `count` numbers on each time slice. */
  siteBytes = (count: number) => 8 * count * this.segments * this.lanes;

  /** The arguments that every kernel takes. */
  get sizes() {
    return { T: this.T, segments: this.segments, rowBytes: 8 * this.rowLength };
  }

  writeLinks(memory: Memory, { links }: GaugeField): void {
    const { T, sites, segments, lanes } = this;
    memory.inChunks(sites, this.siteBytes(LINKS * MATRIX), ({ f64 }, first, end) => {
      for (let site = first; site < end; site++)
        for (let t = 0; t < T; t++) {
          const segment = (site - first) * segments + Math.floor(t / lanes);
          const to = LINKS * MATRIX * lanes * segment + (t % lanes);
          const here = 4 * MATRIX * (t * sites + site);
          const earlier = MATRIX * (4 * (((t + T - 1) % T) * sites + site) + 3);
          for (let n = 0; n < 4 * MATRIX; n++) f64[to + n * lanes] = links[here + n];
          for (let n = 0; n < MATRIX; n++) f64[to + (4 * MATRIX + n) * lanes] = links[earlier + n];
        }
    });
  }

  writeIdentity(g: Memory): void {
    const { rowLength } = this;
    g.inChunks(this.sites, 8 * MATRIX * rowLength, ({ f64 }, first, end) => {
      for (let site = 0; site < end - first; site++)
        for (const diagonal of [0, 8, 16]) {
          const row = MATRIX * site + diagonal;
          f64.fill(1, row * rowLength, (row + 1) * rowLength);
        }
    });
  }

  /** g(x) in the usual order of sites. */
  readTransformation(g: Memory): Float64Array {
    const { T, sites, lanes, rowLength } = this;
    const matrices = new Float64Array(MATRIX * sites * T);
    g.inChunks(sites, 8 * MATRIX * rowLength, ({ f64 }, first, end) => {
      for (let site = first; site < end; site++)
        for (let t = 0; t < T; t++)
          for (let n = 0; n < MATRIX; n++)
            matrices[MATRIX * (t * sites + site) + n] = f64[(MATRIX * (site - first) + n) * rowLength + lanes + t];
    });
    return matrices;
  }
}

/** The address of one segment of the field with this name, which has `count` numbers on each time slice. */
export function segmentAt(k: Builder, field: string, site: Value, segment: Value, count = COMPONENTS): Value {
  const index = k.add(k.mul(site, k.argument('segments')), segment);
  return k.element(k.argument(field), index, count * k.vectorBytes);
}

export const eachComponent = <Item>(item: (component: number) => Item): Item[] =>
  Array.from({ length: COMPONENTS }, (_, component) => item(component));

export const loadComponents = (k: Builder, address: Value): Value[] =>
  eachComponent((a) => k.load('f64', address, a * k.vectorBytes));

export const storeComponents = (k: Builder, address: Value, values: Value[]): void =>
  values.forEach((value, a) => k.store(address, a * k.vectorBytes, value));
