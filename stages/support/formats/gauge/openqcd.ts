/**
 * openQCD's export format and DDalphaAMG's. Both are four extents, the mean of Re tr of the plaquettes and 64-bit
 * links, with no magic number and no checksum. Only the plaquette tells in which order the links lie.
 */
import type { Lattice } from '../../../../schemas/lattice.js';
import { MATRIX } from '../../lattice/su3.js';
import type { Content } from '../content.js';
import { viewOf } from './checksums.js';
import { isExtent, requireExactSize, type Encoding, type Candidate, type FileLayout } from './layout.js';

const HEADER = 24;

/** The odd sites, z fastest and t slowest. Each holds U_μ(x) and U_μ(x − μ̂) for μ = t, x, y, z. */
function openQcdOrder(lattice: Lattice): FileLayout['place'] {
  const [X, Y, Z] = lattice;
  const strides = [1, X, X * Y, X * Y * Z];
  return (n) => {
    const even = 2 * Math.floor(n / 8);
    const y = Math.floor(even / Z) % Y;
    const x = Math.floor(even / (Z * Y)) % X;
    const t = Math.floor(even / (Z * Y * X));
    const z = (even % Z) + ((t + x + y + 1) % 2);
    const mu = (((n % 8) >> 1) + 3) % 4;
    const site = x + X * (y + Y * (z + Z * t));
    if (n % 2 === 0) return 4 * site + mu;
    const isAtEdge = Math.floor(site / strides[mu]) % lattice[mu] === 0;
    const step = isAtEdge ? lattice[mu] - 1 : -1;
    return 4 * (site + step * strides[mu]) + mu;
  };
}

/** The sites in standard order, each with μ = t, z, y, x. */
const ddAlphaAmgOrder = (n: number) => n + 3 - 2 * (n % 4);

const advice =
  'the file is damaged, or is neither an openQCD export nor a DDalphaAMG file, ' +
  'or has Schrödinger-functional boundaries, which are not read';

function candidatesIn(content: Content, start: Buffer, littleEndian: boolean): Candidate[] {
  const view = viewOf(start);
  const extents = [0, 4, 8, 12].map((at) => view.getInt32(at, littleEndian));
  const trace = view.getFloat64(16, littleEndian);
  if (!extents.every(isExtent) || Math.abs(trace) > 3.001) return [];
  const encoding: Encoding = { precision: 64, rows: 3, littleEndian };
  const plaquette = { value: trace / 3, tolerance: 1e-6, advice };
  const candidate = (format: FileLayout['format'], lattice: Lattice, place: FileLayout['place']): Candidate => ({
    lattice,
    layout() {
      requireExactSize(content.size, HEADER, lattice, encoding);
      return { format, lattice, offset: HEADER, ...encoding, place, checksums: [], plaquette, header: {} };
    },
  });
  const [T, first, second, third] = extents;
  const ddAlphaAmg = candidate('ddalphaamg', [third, second, first, T], ddAlphaAmgOrder);
  if (!littleEndian || extents.some((extent) => extent % 2 === 1)) return [ddAlphaAmg];
  const lattice: Lattice = [first, second, third, T];
  // The second matrix is a time link of the last slice.
  const entries = Array.from({ length: MATRIX }, (_, k) => HEADER + 8 * (MATRIX + k));
  const open = entries.every((at) => at + 8 <= start.length && view.getFloat64(at, true) === 0);
  return [{ ...candidate('openqcd', lattice, openQcdOrder(lattice)), open }, ddAlphaAmg];
}

export const openQcdCandidates = (content: Content, start: Buffer): Candidate[] =>
  start.length < HEADER ? [] : [true, false].flatMap((littleEndian) => candidatesIn(content, start, littleEndian));
