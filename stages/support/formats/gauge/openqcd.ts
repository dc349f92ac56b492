/**
 * openQCD's export format and DDalphaAMG's. Both are four extents, the mean of Re tr of the plaquettes and 64-bit
 * links, with no magic number and no checksum. Only the plaquette tells in which order the links lie.
 */
import type { Lattice } from '../../../../schemas/lattice.js';
import { MATRIX } from '../../lattice/su3.js';
import type { Content } from '../content.js';
import { viewOf } from './checksums.js';
import { isExtent, requireExactSize, type Encoding, type Heading, type Layout } from './layout.js';

const HEADER = 24;

/** The odd sites, z fastest and t slowest. Each holds U_μ(x) and U_μ(x − μ̂) for μ = t, x, y, z. */
function openQcdOrder(lattice: Lattice): Layout['place'] {
  const [X, Y, Z] = lattice;
  const strides = [1, X, X * Y, X * Y * Z];
  const position = [0, 0, 0, 0];
  return (n) => {
    const even = 2 * Math.floor(n / 8);
    const y = (position[1] = Math.floor(even / Z) % Y);
    const x = (position[0] = Math.floor(even / (Z * Y)) % X);
    const t = (position[3] = Math.floor(even / (Z * Y * X)));
    const z = (position[2] = (even % Z) + ((t + x + y + 1) % 2));
    const mu = (((n % 8) >> 1) + 3) % 4;
    const step = n % 2 === 0 ? 0 : position[mu] === 0 ? lattice[mu] - 1 : -1;
    return 4 * (x + X * (y + Y * (z + Z * t)) + step * strides[mu]) + mu;
  };
}

/** The sites in standard order, each with μ = t, z, y, x. */
const ddAlphaAmgOrder = (n: number) => n + 3 - 2 * (n % 4);

const advice =
  'the file is damaged, or is neither an openQCD export nor a DDalphaAMG file, ' +
  'or has Schrödinger-functional boundaries, which are not read';

function headingsIn(content: Content, start: Buffer, littleEndian: boolean): Heading[] {
  const view = viewOf(start);
  const extents = [0, 4, 8, 12].map((at) => view.getInt32(at, littleEndian));
  const trace = view.getFloat64(16, littleEndian);
  if (!extents.every(isExtent) || Math.abs(trace) > 3.001) return [];
  const encoding: Encoding = { precision: 64, rows: 3, littleEndian };
  const plaquette = { value: trace / 3, tolerance: 1e-6, advice };
  const heading = (format: Layout['format'], lattice: Lattice, place: Layout['place']): Heading => ({
    lattice,
    layout() {
      requireExactSize(content.size, HEADER, lattice, encoding);
      return { format, lattice, offset: HEADER, ...encoding, place, checksums: [], plaquette, header: {} };
    },
  });
  const [T, first, second, third] = extents;
  const ddAlphaAmg = heading('ddalphaamg', [third, second, first, T], ddAlphaAmgOrder);
  if (!littleEndian || extents.some((extent) => extent % 2 === 1)) return [ddAlphaAmg];
  const lattice: Lattice = [first, second, third, T];
  // The second matrix is a time link of the last slice.
  const entries = Array.from({ length: MATRIX }, (_, k) => HEADER + 8 * (MATRIX + k));
  const open = entries.every((at) => at + 8 <= start.length && view.getFloat64(at, true) === 0);
  return [{ ...heading('openqcd', lattice, openQcdOrder(lattice)), open }, ddAlphaAmg];
}

export const openQcdHeadings = (content: Content, start: Buffer): Heading[] =>
  start.length < HEADER ? [] : [true, false].flatMap((littleEndian) => headingsIn(content, start, littleEndian));
