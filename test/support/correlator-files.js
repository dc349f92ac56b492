/** Seeded correlators, files of them as other programs write them, and the import stage on those. */
import { crc32 } from 'node:zlib';
import { Failure } from '../../dist/schemas/errors.js';
import { assemble } from '../../dist/stages/correlators/import/assemble.js';
import { samplesIn } from '../../dist/stages/correlators/import/index.js';
import { Budget } from '../../dist/stages/support/formats/limits.js';
import { inMemory, seeded } from './gauge-files.js';

export const count = (length, make) => Array.from({ length }, (_, k) => make(k));

export const cosh =
  (T, m = 0.4, sign = 1) =>
  (t) =>
    Math.exp(-m * t) + sign * Math.exp(-m * (T - t));

/** N samples of `shape`, with noise of the relative size `noise`: half of it common to the slices. */
export function ensemble({ T = 16, N = 20, noise = 0.03, seed = 1, shape = cosh(T) } = {}) {
  const random = seeded(seed);
  const normal = () => Math.sqrt(-2 * Math.log(1 - random())) * Math.cos(2 * Math.PI * random());
  return count(N, () => {
    const common = normal();
    return count(T, (t) => shape(t) * (1 + noise * (common + normal())));
  });
}

export const table = (rows, between = ' ') => rows.map((row) => `${row.join(between)}\n`).join('');

/** A correlator in the lattice's time, from a source at `source`. */
export const placedAt = (row, source, sign = 1) =>
  row.map((_, t) => (t < source ? sign : 1) * row[(t - source + row.length) % row.length]);

/** Reads one file, or a list of them, into rows of real parts: one for each trajectory, probe and channel. */
export function read(content, options = {}) {
  const warnings = [];
  const warn = (message) => warnings.push(message);
  const budget = new Budget();
  const samples = [content].flat().flatMap((one, k) => samplesIn(inMemory(Buffer.from(one)), k, options, warn, budget));
  const { values, ...data } = assemble(samples, options, warn);
  const part = (offset) =>
    count(values.length / (2 * data.T), (row) => count(data.T, (t) => values[2 * (row * data.T + t) + offset]));
  return { ...data, rows: part(0), imaginary: part(1), warnings };
}

export const refuses = (t, content, message, options) =>
  t.throws(() => read(content, options), { instanceOf: Failure, message });

/** As C's %.16e. */
const printed = (x) => x.toExponential(16).replace(/e([+-])(\d)$/, 'e$10$2');

export const milcRun = ({ job = '1.example', source = 0, mass = '0.03' }, correlators) =>
  `---\nJobID:      ${job}\nlattice_size: 4,4,4,${Object.values(correlators)[0].length}\n` +
  `antiquark_source_t0: ${source}\nquark_sink_ops: [\n{ operation: identity\n}\n]\n...\n` +
  Object.entries(correlators)
    .map(
      ([name, row]) =>
        `---\ncorrelator: ${name}\nmomentum: p000\ncorrelator_key: ${name}_m${mass}_p000\n...\n` +
        table(
          row.map((x, t) => [t, printed(x), printed(-x / 8)]),
          '\t',
        ),
    )
    .join('');

const elements = (name, contents) =>
  `<${name}>\n${contents.map((one) => `<elem>${one}</elem>\n`).join('')}</${name}>\n`;

export const chromaPair = (row, { source = 0, x = 0, width = 2 } = {}) =>
  `<Mass_1>0.5</Mass_1><Mass_2>0.25</Mass_2><t0>${source}</t0>` +
  `<Forward_prop_headers><t_srce>${x} 0 0 ${source}</t_srce><wvf_param>${width}</wvf_param></Forward_prop_headers>` +
  elements('Shell_Point_Wilson_Mesons', [
    '<gamma_value>15</gamma_value>' +
      elements('momenta', [
        `<sink_mom>0 0 0</sink_mom>${elements(
          'mesprop',
          row.map((re) => `<re>${re}</re><im>${-re / 8}</im>`),
        )}`,
      ]),
  ]);

export const hadspec = (...pairs) =>
  `<?xml version="1.0"?>\n<hadspec>\n${elements('Wilson_hadron_measurements', pairs)}</hadspec>\n`;

export const hadronsXml = (mesons) =>
  `<?xml version="1.0"?>\n<grid>\n${elements(
    'meson',
    Object.entries(mesons).map(
      ([gamma, row]) =>
        `<gamma_snk>${gamma}</gamma_snk><gamma_src>${gamma}</gamma_src>` +
        elements(
          'corr',
          row.map((re) => `(${re},${-re / 8})`),
        ),
    ),
  )}</grid>\n`;

export const onlinemeas = (row) =>
  table(
    [1, 2, 6].flatMap((number) =>
      count(row.length / 2 + 1, (t) => {
        const backward = t % (row.length / 2) ? row[row.length - t] : 0;
        return [number, 1, t, printed(number * row[t]), printed(number * backward)];
      }),
    ),
    '  ',
  );

export const hirepLog = (rows, { run = 'run1', label = 'DEFAULT_SEMWALL TRIPLET g5', momentum = '' } = {}) =>
  `[GEOMETRY_INIT][0]Global size is ${rows[0].length}x4x4x4\n` +
  rows
    .map((row, k) => {
      const line = (part, values) =>
        `[MAIN][0]conf #${k + 1} mass=-0.750000 ${label}${part}${momentum}= ${values.map(printed).join(' ')} \n`;
      const parts =
        line(momentum ? '_re' : '', row) +
        line(
          '_im',
          row.map((x) => -x / 8),
        );
      return `[MAIN][0]Configuration from cnfg/${run}_b2.0n${100 + 10 * k}\n[TEST][0]<p> 0.56\n${parts}`;
    })
    .join('');

export function gptRecord(tag, row, { little = true } = {}) {
  const data = Buffer.from(Float64Array.from(row.flatMap((x) => [x, -x / 8])).buffer);
  if (!little) data.swap64();
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer)[little ? 'subarray' : 'swap32']();
  return Buffer.concat([
    words(Buffer.byteLength(tag) + 1),
    Buffer.from(`${tag}\0`),
    words(crc32(data), row.length),
    data,
  ]);
}

export function npy(descr, shape, values, { fortran = false, version = 1 } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran ? 'True' : 'False'}, 'shape': (${shape},), }\n`;
  const length = Buffer.from(Uint32Array.of(header.length).buffer).subarray(0, version === 1 ? 2 : 4);
  const data = Buffer.from((/f4|c8/.test(descr) ? Float32Array : Float64Array).from(values).buffer);
  if (descr[0] === '>') data[/f4|c8/.test(descr) ? 'swap32' : 'swap64']();
  return Buffer.concat([Buffer.from([0x93, ...Buffer.from('NUMPY'), version, 0]), length, Buffer.from(header), data]);
}

/** An object of pyerrors whose means are 1, from rows for each chain. */
export const pyerrorsObject = (chains, more) => ({
  type: 'Corr',
  layout: `${Object.values(chains)[0][0].length}, 1`,
  value: Object.values(chains)[0][0].map((x) => (Number.isNaN(x) ? x : 1)),
  data: [
    {
      id: 'A',
      replica: Object.entries(chains).map(([name, rows]) => ({
        name,
        deltas: rows.map((row, k) => [k + 1, ...row.map((x) => x - 1)]),
      })),
    },
  ],
  ...more,
});

export const pyerrorsJson = (obsdata, description) =>
  JSON.stringify({ program: 'pyerrors 2.16.0', description, obsdata }, null, 1).replaceAll('null', 'NaN') + '\n';

/** Files of two chains of eight configurations. Each has three of the `rows` as its sources, but one row is `missing`. */
export function sourcedEnsemble() {
  const rows = ensemble({ N: 48 });
  const missing = 5;
  const times = [2, 6, 11];
  const files = rows.map((row, k) => [
    `r${k < 24 ? 2 : 10}/c.${100 + 10 * (Math.floor(k / 3) % 8)}.t${times[k % 3]}.dat`,
    table(placedAt(row, times[k % 3]).map((x) => [x])),
  ]);
  const pattern = 'r{replica}/c.{trajectory}.t{source}.dat';
  return { rows, missing, pattern, files: Object.fromEntries(files.toSpliced(missing, 1)) };
}
