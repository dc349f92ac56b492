/** MILC's own binary format, versions 5 to 7: a header in the writer's byte order, then 32-bit links. */
import { Failure } from '../../../../schemas/errors.js';
import type { Lattice } from '../../../../schemas/lattice.js';
import { volume } from '../../lattice/geometry.js';
import { bytesAt, cutOff, type Content } from '../content.js';
import { milcChecksum, viewOf } from './checksums.js';
import { checkedLattice, requireExactSize, type Encoding, type Candidate, type FileLayout } from './layout.js';

const MAGIC = 20103;
const OLDER_MAGIC = [59354, 53546];

/** Magic number, extents, time stamp and order. A list of sites may follow, and then come the two sums. */
const HEADER = 88;

/** A MILC checkpoint holds the sites in the order of the compute nodes, and lists the standard index of each. */
function listedOrder(content: Content, lattice: Lattice, littleEndian: boolean): FileLayout['place'] {
  const sites = volume(lattice);
  const list = viewOf(bytesAt(content, HEADER, 4 * sites));
  const siteOf = (rank: number) => list.getUint32(4 * rank, littleEndian);
  const seen = new Uint8Array(sites);
  for (let rank = 0; rank < sites; rank++) {
    if (siteOf(rank) < sites && seen[siteOf(rank)]++ === 0) continue;
    throw new Failure('the list of sites in this MILC checkpoint does not name each site once: the file is damaged');
  }
  return (n) => 4 * siteOf(Math.floor(n / 4)) + (n % 4);
}

export function milcCandidates(content: Content, start: Buffer): Candidate[] {
  if (start.length < 4) return [];
  const magic = [start.readInt32BE(0), start.readInt32LE(0)];
  if (magic.some((one) => OLDER_MAGIC.includes(one))) {
    throw new Failure('this is a MILC file from before version 5; load it in MILC and save it again');
  }
  if (!magic.includes(MAGIC)) return [];
  if (start.length < HEADER) throw cutOff(start.length, HEADER);
  const littleEndian = magic[1] === MAGIC;
  const word = (bytes: Buffer, at: number) => viewOf(bytes).getUint32(at, littleEndian);
  const extents = [4, 8, 12, 16].map((at) => word(start, at));
  const lattice = checkedLattice(extents, 'the MILC header');
  const layout = (): FileLayout => {
    const hasList = word(start, 84) !== 0;
    const offset = HEADER + (hasList ? 4 * volume(lattice) : 0) + 8;
    const encoding: Encoding = { precision: 32, rows: 3, littleEndian };
    requireExactSize(content.size, offset, lattice, encoding);
    const place = hasList ? listedOrder(content, lattice, littleEndian) : undefined;
    const sums = bytesAt(content, offset - 8, 8);
    return {
      format: 'milc',
      lattice,
      offset,
      ...encoding,
      place,
      checksums: [{ sum: milcChecksum(littleEndian), stored: [word(sums, 0), word(sums, 4)] }],
      header: { timeStamp: start.toString('latin1', 20, 84).split('\0')[0].trim() },
    };
  };
  return [{ lattice, layout }];
}
