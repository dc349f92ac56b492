import test from 'ava';
import { hdf5Bytes } from '../../../../dist/stages/support/formats/hdf5.js';
import { analyse } from '../../../support/analyse.js';
import { near, normals, upTo } from '../../../support/chains.js';
import { read, refuses, table } from '../../../support/correlator-files.js';

/** τ² E = size × (0.1 τ + 0.025 τ²), whose mean has t₀ = 2 and w₀² = √7 − 1. Polynomials interpolate it exactly. */
const SIZES = [0.9, 1.1, 0.95, 1.05];
const scaled = (k, time) => SIZES[k] * (0.1 * time + 0.025 * time * time);
const energy = (k, time) => (time === 0 ? 9 : scaled(k, time) / time / time);
const charge = (k) => k - 1;
const TIMES = upTo(13, (n) => n / 4);

const rowsOf = (cells, times = TIMES) => SIZES.flatMap((_, k) => times.map((time) => cells(k, time)));
const headed = (header, cells, times) => `${header}\n${table(rowsOf(cells, times))}`;
const PLAIN = headed('cfg t E Q', (k, time) => [10 * k, time, energy(k, time), charge(k)]);

const scalesOf = (t, files, keys, more) =>
  analyse(
    t,
    { flow: { type: 'import', file: Object.keys(files)[0], ...keys } },
    { t0: { type: 'flow-scale', of: 'flow', ...more }, w0: { type: 'flow-scale', of: 'flow', scale: 'w0', ...more } },
    files,
  );

function givesScales(t, files, keys, more) {
  const { t0, w0, warnings } = scalesOf(t, files, keys, more);
  near(t, t0.value, 2, 1e-9);
  near(t, w0.value, Math.sqrt(Math.sqrt(7) - 1), 1e-9);
  t.deepEqual([t0.configurations, warnings], [4, []]);
}

/** With the energy density only on `slices`. */
function msDat(slices = [0, 1, 2, 3], volume = 8) {
  const header = Buffer.from(Int32Array.of(5, TIMES.length - 1, 4, 0, 0).buffer);
  header.writeDoubleLE(0.05, 12);
  const block = (value) => TIMES.flatMap((time) => upTo(4, (slice) => value(time, slice)));
  const records = SIZES.flatMap((_, k) => {
    const clover = block((time, slice) => (slices.includes(slice) ? volume * energy(k, time) : 0));
    const numbers = [...block((time) => 2 * volume * energy(k, time)), ...clover, ...block(() => charge(k) / 4)];
    return [Int32Array.of(3 * k + 3), Float64Array.from(numbers)].map(({ buffer }) => Buffer.from(buffer));
  });
  return Buffer.concat([header, ...records]);
}

const eachConfiguration = (content) => Object.fromEntries(SIZES.map((_, k) => [`flow.${k}`, content(k)]));
const PATTERN = { file: 'flow.{trajectory}' };

test('every layout of a table gives the scales, from late and uneven flow times too', (t) => {
  givesScales(t, { 'a.txt': PLAIN });
  const uneven = [0.01, 0.03, 0.1, 0.5, 0.7, 1.3, 1.4, 2.2, 3];
  givesScales(t, { 'a.txt': headed('# flowTime t²E(t)', (k, time) => [time, scaled(k, time)], uneven) });
  const next = normals('order');
  const shuffled = rowsOf((k, time) => [next(), scaled(k, time), k, time]).sort(([a], [b]) => a - b);
  givesScales(t, { 'a.txt': table(shuffled) }, { columns: { ignore: 1, t2Clover: 2, trajectory: 3, flowTime: 4 } });
  givesScales(t, { 'a.txt': headed('tau Eplaq', (k, time) => [time, energy(k, time)]) }, {}, { channel: 'plaquette' });
  const wide = table(SIZES.map((_, k) => TIMES.slice(1).map((time) => scaled(k, time))));
  givesScales(t, { 'a.txt': wide }, { flowInterval: 0.25, firstTime: 1, tag: 't2Clover' });
});

test("openQCD's file needs its extent, and its bulk if time is not periodic", (t) => {
  givesScales(t, { 'ms.dat': msDat() }, { spatialExtent: 2 });
  givesScales(t, { 'ms.dat': msDat([1, 2], 16) }, { spatialExtent: [2, 2, 4], bulk: [1, 2] });
  const spatialExtent = [2];
  t.deepEqual(
    read(msDat(), { spatialExtent, tag: ['charge'] }).rows.map((row) => row[5]),
    [-1, 0, 1, 2],
  );
  refuses(t, msDat(), /spatialExtent/);
  refuses(t, msDat([1, 2]), /not periodic.*bulk: \[1, 2\]/, { spatialExtent });
  refuses(t, msDat().subarray(0, -8), /record 4: .*cut off/, { spatialExtent });
  t.regex(read(msDat(), { spatialExtent: [4] }).warnings.join(), /check spatialExtent/);
});

test("Hadrons' two modules give the scales, from HDF5 and XML", (t) => {
  const times = [0.5, 1, 1.5, 2, 2.5, 3];
  const listOf = (k) => ({ 'Flow time': times, 'Clover energy density': times.map((time) => scaled(k, time)) });
  const hdf5 = (k) =>
    hdf5Bytes((file) => {
      const list = file.create_group('FlowObservables');
      for (const [n, [description, data]] of Object.entries(listOf(k)).entries()) {
        const group = list.create_group(`FlowObservables_${n}`);
        group.create_attribute('description', description);
        group.create_attribute('data', Float64Array.from(data));
      }
    });
  givesScales(t, eachConfiguration(hdf5), PATTERN);
  const tag = (name, content) => `<${name}>${[content].flat().join('\n')}</${name}>`;
  const vector = (name, values) =>
    tag(
      name,
      values.map((value) => tag('elem', value)),
    );
  const series = ([description, data]) => tag('elem', [tag('description', description), vector('data', data)]);
  givesScales(
    t,
    eachConfiguration((k) => tag('grid', tag('FlowObservables', Object.entries(listOf(k)).map(series)))),
    PATTERN,
  );
  const members = (k) => [
    vector('flowtime', TIMES),
    vector(
      'plaquette',
      TIMES.map((time) => 1 - energy(k, time) / 36),
    ),
  ];
  givesScales(
    t,
    eachConfiguration((k) => tag('grid', tag('gauge_obs', members(k)))),
    PATTERN,
    { channel: 'plaquette' },
  );
});

test('a flow takes replicas, selections and weights', (t) => {
  const chains = headed('replica cfg t E w', (k, time) => [k >> 1, k % 2, time, energy(k, time), 1 + (k % 2)]);
  refuses(t, chains, /columns: \{ replica: 1 \}/);
  const keys = { columns: { replica: 1, weight: 5 } };
  /** The t₀ of a mean size. */
  const t0Of = (size) => 2 * (Math.sqrt(1 + 3 / size) - 1);
  const { t0 } = scalesOf(t, { 'a.txt': chains }, keys);
  t.deepEqual(t0.replicas, ['0', '1']);
  near(t, t0.value, t0Of(1.025), 1e-9);
  near(t, scalesOf(t, { 'a.txt': chains }, keys, { trajectories: [1] }).t0.value, t0Of(1.075), 1e-9);
  const weights = table(SIZES.map((_, k) => [10 * k, 1 + (k % 2)]));
  near(t, scalesOf(t, { 'a.txt': PLAIN, 'w.txt': weights }, { weights: 'w.txt' }).t0.value, t0Of(1.025), 1e-9);
});

test('a flow that ends early cuts the others, unless it is left out or was measured again', (t) => {
  const lines = PLAIN.trimEnd().split('\n');
  const cut = `${lines.slice(0, -3).join('\n')}\n`;
  t.like(read(cut), { T: 10 });
  t.regex(read(cut).warnings.join(), /line 41: this flow ends at τ = 2.25/);
  t.like(read(cut, { trajectories: [0, 10, 20] }), { T: 13, warnings: [] });
  const restarted = `${cut}${lines.slice(-13).join('\n')}\n`;
  refuses(t, restarted, /repeats/);
  t.deepEqual(read(restarted, { repeats: 'last' }).rows, read(PLAIN).rows);
  refuses(t, `${lines.toSpliced(20, 1).join('\n')}\n`, /has τ = 1.75 where .* has 1.5/);
});

test('what would give a wrong scale is refused or named', (t) => {
  refuses(
    t,
    headed('cfg t E', (k, time) => [k, time, scaled(k, time)]),
    /rises.*t2Clover/,
  );
  refuses(
    t,
    headed('t E Esym', (k, time) => [time, 1, 1]),
    /columns 2 and 3 could both be the clover/,
  );
  const frozen = `cfg t Q\n${table(upTo(8).flatMap((k) => [0.5, 1].map((time) => [k, time, 2 + k / 100])))}`;
  t.regex(read(frozen).warnings.join(), /charge is frozen/);
  const extra = headed('cfg t E weight', (k, time) => [k, time, energy(k, time), 1 + k]);
  t.regex(read(extra).warnings.join(), /"weight"\) is not used/);
  const during = (times) => ({ 'a.txt': headed('t E', (k, time) => [time, energy(k, time)], times) });
  t.throws(() => scalesOf(t, during(TIMES.slice(0, 6))), { message: /stops short.*a flow up to τ = \d/ });
  t.throws(() => scalesOf(t, during(TIMES.slice(9))), { message: /above 0.3 already/ });
  const results = { m: { type: 'mass', of: 'flow', channel: 'clover', range: [2, 5] } };
  t.throws(() => analyse(t, { flow: { type: 'import', file: 'a.txt' } }, results, { 'a.txt': PLAIN }), {
    message: /which is a flow/,
  });
});

test('a table of correlators is not taken for a flow by the names of its columns', (t) => {
  const text = `cfg t E\n${table(upTo(3).flatMap((k) => upTo(4, (time) => [k, time, Math.cosh(time - 2) + k / 10])))}`;
  t.like(read(text), { channels: ['correlator'], flowTimes: undefined });
});
