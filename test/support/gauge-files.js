/** Gauge files as other programs lay them out, written from their descriptions and with no code of the readers. */
import { crc32 } from 'node:zlib';

/** Numbers in [0, 1) from a seed (mulberry32). */
export function seeded(seed) {
  return () => {
    seed = (seed + 0x6d2b79f5) | 0;
    let x = Math.imul(seed ^ (seed >>> 15), 1 | seed);
    x = (x + Math.imul(x ^ (x >>> 7), 61 | x)) ^ x;
    return ((x ^ (x >>> 14)) >>> 0) / 2 ** 32;
  };
}

export const inMemory = (bytes) => ({
  size: bytes.length,
  read(into, position) {
    const part = bytes.subarray(position, position + into.length);
    into.set(part);
    return part.length;
  },
});

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const minus = ([a, b], [c, d]) => [a - c, b - d];
const star = ([a, b]) => [a, -b];
const dot = (u, v) => u.map((z, k) => times(star(z), v[k])).reduce(plus);
const unit = (u) => u.map((z) => times(z, [dot(u, u)[0] ** -0.5, 0]));
const product = (A, B) => A.map((row) => [0, 1, 2].map((j) => row.map((z, k) => times(z, B[k][j])).reduce(plus)));

function randomLink(random) {
  const row = (i) => [0, 1, 2].map((k) => [(k === i ? 1 : 0) + random() - 0.5, random() - 0.5]);
  const u = unit(row(0));
  const raw = row(1);
  const v = unit(raw.map((z, k) => minus(z, times(dot(u, raw), u[k]))));
  const cross = (i, j) => star(minus(times(u[i], v[j]), times(u[j], v[i])));
  return [u, v, [cross(1, 2), cross(2, 0), cross(0, 1)]];
}

/** Every [x, y, z, t], with the axes in `order` running from fastest to slowest. */
const sitesOf = (lattice, order = [0, 1, 2, 3]) =>
  order.reduce(
    (sites, axis) => Array.from({ length: lattice[axis] }, (_, n) => sites.map((site) => site.with(axis, n))).flat(),
    [[0, 0, 0, 0]],
  );

const moved = ({ lattice }, site, mu, by) => site.with(mu, (site[mu] + by + lattice[mu]) % lattice[mu]);
const numberOf = ({ lattice: [X, Y, Z] }, [x, y, z, t]) => x + X * (y + Y * (z + Z * t));
const link = (field, site, mu) => field.matrices[4 * numberOf(field, site) + mu];

/** `change(matrix, site, mu)` may alter each link. */
export function randomField(lattice, seed, change = (matrix) => matrix) {
  const random = seeded(seed);
  const matrices = sitesOf(lattice).flatMap((site) => [0, 1, 2, 3].map((mu) => change(randomLink(random), site, mu)));
  const field = { lattice, matrices, links: Float64Array.from(matrices.flat(3)) };
  let sum = 0;
  for (const site of sitesOf(lattice)) {
    const path = (a, b) => product(link(field, site, a), link(field, moved(field, site, a, 1), b)).flat();
    for (let mu = 0; mu < 4; mu++) for (let nu = 0; nu < mu; nu++) sum += dot(path(mu, nu), path(nu, mu))[0];
  }
  return { ...field, plaquette: sum / (4.5 * matrices.length) };
}

export const scaled = (matrix, factor) => matrix.map((row) => row.map((z) => z.map((x) => factor * x)));

function pack(Type, numbers, little) {
  const bytes = Buffer.from(Type.from(numbers).buffer);
  return little ? bytes : Type === Float64Array ? bytes.swap64() : bytes.swap32();
}

const packLinks = (matrices, { bits = 64, rows = 3, little = false }) =>
  pack(bits === 64 ? Float64Array : Float32Array, matrices.map((matrix) => matrix.slice(0, rows)).flat(3), little);

const wordsOf = (bytes, little) =>
  Array.from({ length: bytes.length / 4 }, (_, k) => (little ? bytes.readUInt32LE(4 * k) : bytes.readUInt32BE(4 * k)));

const rotatedSums = (words) =>
  [29, 31].map((n) => words.reduce((sum, word, k) => sum ^ ((word << (k % n)) | (word >>> (32 - (k % n)))), 0) >>> 0);

/** `header` adds keys, or with undefined takes them out. */
export function nersc(field, { header = {}, ...storage } = {}) {
  const { bits = 64, rows = 3, little = false } = storage;
  const data = packLinks(field.matrices, storage);
  const keys = {
    DATATYPE: rows === 3 ? '4D_SU3_GAUGE_3x3' : '4D_SU3_GAUGE',
    ...Object.fromEntries(field.lattice.map((extent, axis) => [`DIMENSION_${axis + 1}`, extent])),
    CHECKSUM: (wordsOf(data, little).reduce((a, b) => a + b) % 2 ** 32).toString(16),
    PLAQUETTE: field.plaquette.toFixed(10),
    FLOATING_POINT: `IEEE${bits}${little ? 'LITTLE' : 'BIG'}`,
    ...header,
  };
  const lines = Object.entries(keys).flatMap(([key, value]) => (value === undefined ? [] : `${key} = ${value}\n`));
  return Buffer.concat([Buffer.from(`BEGIN_HEADER\n${lines.join('')}END_HEADER\n`), data]);
}

/** From pairs of a type and its text or bytes. */
export const lime = (records) =>
  Buffer.concat(
    records.flatMap(([type, content]) => {
      const data = Buffer.from(content);
      const name = Buffer.alloc(128);
      name.write(type);
      return [pack(Uint32Array, [0x456789ab, 0x10000, 0, data.length]), name, data, Buffer.alloc(-data.length & 7)];
    }),
  );

function dataAndChecksum(type, field, storage) {
  const data = packLinks(field.matrices, storage);
  const size = (4 * data.length) / field.matrices.length;
  const crcs = Array.from({ length: data.length / size }, (_, n) => crc32(data.subarray(n * size, (n + 1) * size)));
  const [a, b] = rotatedSums(crcs).map((sum) => sum.toString(16));
  return [
    [type, data],
    ['scidac-checksum', `<scidacChecksum><suma>0x${a}</suma><sumb>${b}</sumb></scidacChecksum>\0`],
  ];
}

/** The records format, data and checksum. */
export function ildgRecords(field, storage = {}) {
  const extents = field.lattice.map((extent, axis) => `<l${'xyzt'[axis]}> ${extent} </l${'xyzt'[axis]}>`).join('\n');
  const rows = storage.rows ? `<rows>${storage.rows}</rows>` : '';
  const format = `<field>su3gauge</field>${rows}<precision>${storage.bits ?? 64}</precision>${extents}`;
  return [
    ['ildg-format', `<ildgFormat xmlns="never closed>${format}</ildgFormat>`],
    ...dataAndChecksum('ildg-binary-data', field, storage),
  ];
}

export const scidacRecords = (field, storage = {}) => [
  ['scidac-private-file-xml', `<dims>${field.lattice.join(' \n')} </dims><volfmt>${storage.volfmt ?? 0}</volfmt>`],
  ['scidac-private-record-xml', `<precision>${storage.bits === 32 ? 'F' : 'D'}</precision><colors>3</colors>`],
  ...dataAndChecksum('scidac-binary-data', field, storage),
];

/** A checkpoint has its sites in another order, and lists them. */
export function milc(field, { little = false, checkpoint = false } = {}) {
  const sites = sitesOf(field.lattice, checkpoint ? [2, 0, 3, 1] : undefined);
  const matrices = sites.flatMap((site) => [0, 1, 2, 3].map((mu) => link(field, site, mu)));
  const data = packLinks(matrices, { bits: 32, little });
  const order = checkpoint ? [1, ...sites.map((site) => numberOf(field, site))] : [0];
  const header = [20103, ...field.lattice, ...Array(16).fill(0), ...order, ...rotatedSums(wordsOf(data, little))];
  return Buffer.concat([pack(Uint32Array, header, little), data]);
}

const withPlaquette = (field, axes, matrices, little) =>
  Buffer.concat([
    pack(
      Int32Array,
      axes.map((axis) => field.lattice[axis]),
      little,
    ),
    pack(Float64Array, [3 * field.plaquette], little),
    packLinks(matrices, { little }),
  ]);

export function openQcd(field) {
  const odd = sitesOf(field.lattice, [2, 1, 0, 3]).filter(([x, y, z, t]) => (x + y + z + t) % 2 === 1);
  const pair = (site, mu) => [link(field, site, mu), link(field, moved(field, site, mu, -1), mu)];
  const matrices = odd.flatMap((site) => [3, 0, 1, 2].flatMap((mu) => pair(site, mu)));
  return withPlaquette(field, [3, 0, 1, 2], matrices, true);
}

export function ddAlphaAmg(field, { little = true } = {}) {
  const matrices = sitesOf(field.lattice).flatMap((site) => [3, 2, 1, 0].map((mu) => link(field, site, mu)));
  return withPlaquette(field, [3, 2, 1, 0], matrices, little);
}

/** One field in every format and storage. Each name starts with the format and the precision. */
export function everyFormat(field) {
  const storages = [32, 64].flatMap((bits) =>
    [2, 3].flatMap((rows) => [false, true].map((little) => ({ bits, rows, little }))),
  );
  const plain = (bits, little) => nersc(field, { bits, little, header: { FLOATING_POINT: `IEEE${bits}` } });
  return {
    ...Object.fromEntries(storages.map((one) => [`nersc ${Object.values(one).join(' ')}`, nersc(field, one)])),
    'nersc 32 big-endian, unsaid': plain(32, false),
    'nersc 32 little-endian, unsaid': plain(32, true),
    'nersc 64 little-endian, unsaid': plain(64, true),
    'nersc 32 with no FLOATING_POINT': nersc(field, { bits: 32, header: { FLOATING_POINT: undefined } }),
    'ildg 64': lime(ildgRecords(field)),
    'ildg 32': lime(ildgRecords(field, { bits: 32 })),
    'ildg 64 two rows': lime(ildgRecords(field, { rows: 2 })),
    'ildg 64 backwards': lime([...ildgRecords(field).reverse(), ['unknown', 'abc']]).subarray(0, -5),
    'scidac 64': lime(scidacRecords(field)),
    'scidac 32': lime(scidacRecords(field, { bits: 32 })),
    'milc 32 big-endian': milc(field),
    'milc 32 little-endian': milc(field, { little: true }),
    'milc 32 checkpoint': milc(field, { checkpoint: true }),
    'openqcd 64': openQcd(field),
    'ddalphaamg 64': ddAlphaAmg(field),
    'ddalphaamg 64 big-endian': ddAlphaAmg(field, { little: false }),
  };
}
