import test from 'ava';
import { hostname } from 'node:os';
import { StoreFolder } from '../../../dist/artifacts/folder.js';
import { diskWarning, roomAt } from '../../../dist/pipeline/run/estimate/disk.js';
import { usualSpeed } from '../../../dist/pipeline/run/estimate/speed.js';
import { calibrate } from '../../../dist/pipeline/run/estimate/timing.js';
import { wallSeconds } from '../../../dist/pipeline/run/estimate/wall-clock.js';
import { planTasks } from '../../../dist/pipeline/slurm/rounds/sizing.js';
import { expectedIterations } from '../../../dist/stages/propagators/invert/cost.js';
import { latticeSpacing } from '../../../dist/stages/gauge/generate/spacing.js';
import { createProject } from '../../support/cli.js';
import { nodesOf, plan, smallStudy } from '../../support/study.js';

const lattice = [16, 16, 16, 32];
const near = (t, value, expected, within = 0.02) =>
  t.true(Math.abs(value / expected - 1) < within, `${value} is not ${expected}`);

/** A study of light and strange solves, of which the first light one has this record. */
function withRecord(t, iterations, made) {
  const measurements = { kaon: { type: 'meson', source: 'noise', quarks: ['l', 's'] } };
  const { graph } = plan(t, smallStudy({ ensemble: { unit: { lattice, count: 3 } }, measurements }));
  const [done, light] = nodesOf({ graph }, 'invert').filter(({ params }) => params.mass === 0.1);
  const record = {
    recipe: { inputs: { field: 'digest', source: 'digest' } },
    notes: { iterations },
    made: { backend: 'native', threads: 1, host: hostname(), ...made },
  };
  const cache = {
    graph,
    output: (node) => (node === done ? 'digest' : undefined),
    record: (node) => (node === done ? record : undefined),
    store: { allRecords: () => [] },
  };
  const pending = graph.nodes.filter((node) => node !== done);
  const strange = pending.find(({ params }) => params.mass === 0.2);
  return { cache, pending, light, strange, timing: calibrate(cache, pending, { lattice, speed: usualSpeed() }) };
}

test('the iterations of measured solves are foreseen within a factor of 1.6', (t) => {
  const cube = (L, T) => [L, L, L, T];
  const coarse = latticeSpacing('iwasaki', 2.3);
  const fine = latticeSpacing('iwasaki', 2.6);
  const measured = [
    [cube(4, 8), coarse, { ls: 8 }, 0.01, 1e-8, 88],
    [cube(6, 16), coarse, { ls: 8 }, 0, 1e-8, 516],
    [cube(6, 16), coarse, { ls: 8, b: 2 }, 0.1, 1e-8, 282],
    [cube(6, 16), latticeSpacing('wilson', 6), { ls: 8 }, 0.1, 1e-8, 133],
    [cube(8, 16), coarse, { ls: 4 }, 0.02, 1e-8, 286],
    [cube(8, 16), coarse, { ls: 16 }, 0.02, 1e-8, 692],
    [cube(8, 16), coarse, { ls: 8 }, 0.4, 1e-8, 80],
    [cube(8, 16), coarse, { ls: 8 }, 0.1, 1e-4, 73],
    [cube(8, 16), 0, { ls: 8 }, 0.01, 1e-8, 65],
    [cube(12, 24), 0, { ls: 16 }, 0.04, 1e-4, 47],
    [cube(12, 24), fine, { ls: 16 }, 0.005, 5.4e-8, 574],
    [cube(16, 32), fine, { ls: 16 }, 0.04, 1e-7, 302],
  ];
  for (const [extents, spacing, action, mass, tolerance, iterations] of measured) {
    const expected = expectedIterations(extents, { action: { b: 1, ...action }, mass, tolerance }, spacing);
    t.true(Math.abs(Math.log(expected / iterations)) < Math.log(1.6), `${expected} for ${iterations}`);
  }
});

test('one recorded solve sets the time of its kind, whatever it spent on compiling, and corrects the others', (t) => {
  const { timing, light, strange } = withRecord(t, 900, { seconds: 400, kernelSeconds: 200 });
  near(t, timing(light, 1), 201);
  t.true(timing(light, 4) > 50 && timing(light, 4) < 65);
  t.true(timing(strange, 1) > 100 && timing(strange, 1) < timing(light, 1));
  near(t, withRecord(t, 900, { seconds: 201 }).timing(light, 1), 201);
});

test("of another machine's or back end's solve only the iterations count, except on a cluster", (t) => {
  const timeOf = ({ timing, light }) => timing(light, 1);
  const slow = { seconds: 9001, kernelSeconds: 9000 };
  const elsewhere = withRecord(t, 900, { ...slow, host: 'another' });
  t.true(timeOf(elsewhere) < 200);
  t.is(timeOf(withRecord(t, 900, { ...slow, backend: 'wasm' })), timeOf(elsewhere));
  near(t, timeOf(withRecord(t, 1800, { ...slow, host: 'another' })), 2 * timeOf(elsewhere));

  const order = { profile: { cores: 1 }, site: {}, wishes: {}, lattice };
  t.true(planTasks(order, elsewhere.pending, elsewhere.cache).request.minutes > (3 * 9000) / 60);
  t.true(planTasks(order, elsewhere.pending).request.minutes < 10);
});

test('a chain of fields is not shared among jobs', (t) => {
  const generate = { lattice: [4, 4, 4, 4], action: 'wilson', beta: 6, count: 5, seed: 1 };
  const { graph } = plan(t, smallStudy({ ensemble: { generate } }));
  const timing = ({ stage }) => (stage.name.startsWith('generate') ? 1000 : 0);
  near(t, wallSeconds(graph.nodes, timing, { jobs: 2, threads: 1 }), 5000);
});

test('a disk that is too small is named, unless --max-size keeps the store within it', (t) => {
  const { graph } = plan(t, smallStudy({ ensemble: { unit: { lattice, count: 100 } } }));
  const store = new StoreFolder(createProject(t).path('not', 'yet'));
  const warning = (bytes, maxSize, files = Infinity) => diskWarning(store, graph.nodes, maxSize, { bytes, files });
  t.is(warning(6e9), undefined);
  t.regex(
    warning(2e9),
    /^the disk will not hold the study: .* 2\.0 GB free.* about 5\.2 GB; run with --max-size 1\.8GB/,
  );
  t.is(warning(2e9, 1.8e9), undefined);
  t.regex(warning(2e9, 3e9), /adds about 3\.0 GB/);
  t.regex(warning(6e9, undefined, 100), /room for 100 more files/);
  t.true(roomAt(store.root).bytes > 0 && roomAt(store.root).bytes < Infinity);
});
