/** Moves links between a file's numbers and the field's, and checks that they are in SU(3). */
import { Failure } from '../../../../schemas/errors.js';
import type { GaugeField } from '../../data/gauge-field.js';
import { coordinateOf, sliceVolume, volume } from '../../lattice/geometry.js';
import { completeThirdRow, MATRIX } from '../../lattice/su3.js';
import { cutOff, type Content } from '../content.js';
import { viewOf } from './checksums.js';
import { dataBytes, matrixBytes, type FileLayout } from './layout.js';

/** Matrices read or written at a time: whole sites, and few enough to stay in cache. */
export const BLOCK = 2 ** 11;

/** Good files reach 1e-6, whatever their precision: 64-bit numbers are often widened 32-bit ones. */
const UNITARITY_TOLERANCE = 5e-5;

function decodeBlock(bytes: Uint8Array, first: number, layout: FileLayout, links: Float64Array): void {
  const { precision, littleEndian, rows, place } = layout;
  const view = viewOf(bytes);
  for (let n = first, from = 0, size = bytes.length; from < size; n++) {
    const at = MATRIX * (place ? place(n) : n);
    const end = at + 6 * rows;
    if (precision === 32) for (let k = at; k < end; k++, from += 4) links[k] = view.getFloat32(from, littleEndian);
    else for (let k = at; k < end; k++, from += 8) links[k] = view.getFloat64(from, littleEndian);
    if (rows === 2) completeThirdRow(links, at);
  }
}

/** Fills `links` in one pass, and feeds the layout's checksums on the way. */
export function streamLinks(content: Content, layout: FileLayout, links: Float64Array): void {
  const count = links.length / MATRIX;
  const size = matrixBytes(layout);
  const block = new Uint8Array(BLOCK * size);
  for (let first = 0; first < count; first += BLOCK) {
    const bytes = block.subarray(0, Math.min(BLOCK, count - first) * size);
    const position = layout.offset + first * size;
    const read = content.read(bytes, position);
    if (read < bytes.length) throw cutOff(position + read, layout.offset + dataBytes(layout.lattice, layout));
    for (const { sum } of layout.checksums) sum.add(bytes);
    decodeBlock(bytes, first, layout, links);
  }
}

const rebuilt = new Float64Array(MATRIX);

/**
 * How far a matrix is from `sign` times an SU(3) matrix: its first two rows must be orthonormal, and the third must be
 * `sign` times their conjugate cross product. The result is NaN if the matrix holds NaN.
 */
function distanceFromGroup(u: Float64Array, at: number, sign: number): number {
  let first = -1;
  let second = -1;
  let re = 0;
  let im = 0;
  for (let k = 0; k < 6; k += 2) {
    const a = (rebuilt[k] = u[at + k]);
    const b = (rebuilt[k + 1] = u[at + k + 1]);
    const c = (rebuilt[k + 6] = u[at + k + 6]);
    const d = (rebuilt[k + 7] = u[at + k + 7]);
    first += a * a + b * b;
    second += c * c + d * d;
    re += a * c + b * d;
    im += a * d - b * c;
  }
  completeThirdRow(rebuilt, 0);
  let third = 0;
  for (let k = 12; k < MATRIX; k++) {
    const miss = u[at + k] - sign * rebuilt[k];
    third += miss * miss;
  }
  return Math.sqrt(Math.max(first * first, second * second, re * re + im * im, third));
}

/** What the time links of the last slice hold: SU(3), its negative (a fermion sign folded in), or zeros. */
export type TimeBoundary = 'periodic' | 'antiperiodic' | 'open';

const matrixAt = (links: Float64Array, link: number) => links.subarray(MATRIX * link, MATRIX * (link + 1));

const isZero = (links: Float64Array, link: number) => matrixAt(links, link).every((entry) => entry === 0);

const firstBoundaryLink = ({ lattice }: GaugeField) => 4 * (volume(lattice) - sliceVolume(lattice)) + 3;

function badLink({ lattice, links }: GaugeField, link: number, sign: number): Failure {
  const where = `the ${'xyzt'[link % 4]} link at site (${coordinateOf(lattice, Math.floor(link / 4)).join(', ')})`;
  if (!matrixAt(links, link).every(Number.isFinite)) {
    return new Failure(`${where} holds NaN or an infinity: the configuration is damaged, and must be written again`);
  }
  if (distanceFromGroup(links, MATRIX * link, -sign) < UNITARITY_TOLERANCE) {
    return new Failure(
      `${where} has determinant ${sign > 0 ? '-1' : '+1, unlike the others of its slice'}; ` +
        'write the configuration without staggered phases or boundary signs',
    );
  }
  const distance = distanceFromGroup(links, MATRIX * link, sign).toPrecision(2);
  return new Failure(
    `${where} is not unitary with determinant 1 (off by ${distance}; at most ${UNITARITY_TOLERANCE} is allowed): ` +
      'the file is damaged, or holds something other than an SU(3) gauge field, such as a force or fat links',
  );
}

/** Throws unless every link is in SU(3), apart from the time boundary. `unitarity` is the largest deviation. */
export function checkLinks(field: GaugeField): { timeBoundary: TimeBoundary; unitarity: number } {
  const { links } = field;
  const boundary = firstBoundaryLink(field);
  const open = isZero(links, boundary);
  const negated = distanceFromGroup(links, MATRIX * boundary, -1) < UNITARITY_TOLERANCE;
  let unitarity = 0;
  for (let link = 0, count = links.length / MATRIX; link < count; link++) {
    const onBoundary = link >= boundary && link % 4 === 3;
    if (onBoundary && open) {
      if (isZero(links, link)) continue;
      throw badLink(field, boundary, 1);
    }
    const sign = onBoundary && negated ? -1 : 1;
    const distance = distanceFromGroup(links, MATRIX * link, sign);
    if (!(distance < UNITARITY_TOLERANCE)) throw badLink(field, link, sign);
    if (distance > unitarity) unitarity = distance;
  }
  return { timeBoundary: open ? 'open' : negated ? 'antiperiodic' : 'periodic', unitarity };
}

/** Multiplies the time links of the last slice by −1. */
export function flipTimeBoundary(field: GaugeField): void {
  const { links } = field;
  for (let at = MATRIX * firstBoundaryLink(field); at < links.length; at += 4 * MATRIX) {
    // 0 − x, because −x would turn 0 into −0, which has another digest.
    for (let k = at; k < at + MATRIX; k++) links[k] = 0 - links[k];
  }
}
