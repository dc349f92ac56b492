import test from 'ava';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import * as zedtwo from 'zedtwo';
import { createProject } from '../../support/cli.js';

const { defineContraction, Failure, measure, Refusal, run } = zedtwo;
const example = fileURLToPath(new URL('../../../examples/library/wall-sink.js', import.meta.url));
const quiet = { say: () => undefined, jobs: 1 };

const studyOf = (source) => ({
  ensemble: { unit: { lattice: [4, 4, 4, 4], count: 2 } },
  action: { ls: 4, m5: 1 },
  quarks: { l: { mass: 0.3 }, s: { mass: 0.5 } },
  sources: { wall: source },
  measurements: { kaon: { type: 'meson', source: 'wall', quarks: ['s', 'l'] } },
  results: { middle: { type: 'correlator', of: 'kaon', t: 2 } },
});
const noisyStudy = (t) => createProject(t, { 'study.yaml': studyOf({ type: 'Z2PSWall', times: [1], hits: 2 }) });
const own = (contract, more) => defineContraction({ name: 'own', version: 1, channels: ['c'], contract, ...more });
const request = (contraction, more) => ({ contraction, source: 'wall', quarks: ['s', 'l'], ...more });

test('the public surface is what docs/library.md lists', (t) => {
  const values = ['Failure', 'GAMMA', 'Refusal', 'adjoint', 'defineContraction', 'measure', 'product', 'run'];
  // prettier-ignore
  const types = [
    'Contraction', 'ContractionInputs', 'Coordinate', 'Lattice', 'MeasureRequest', 'Measured', 'Options', 'Outcome',
    'Propagator', 'SpinMatrix',
  ];
  t.deepEqual(Object.keys(zedtwo), values);
  const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');
  const lists = [...read('../../../dist/pipeline/index.d.ts').matchAll(/^export (?:type )?(.*) from/gm)];
  const declared = lists.flatMap(([, list]) => list.replaceAll('type ', '').match(/[\w*]+/g));
  t.deepEqual(declared.sort(), [...values, ...types].sort());
  for (const name of declared) t.regex(read('../../../docs/library.md'), new RegExp(`\`${name}\\b`));
});

test('the example solves nothing, and on the unit gauge its wall sink is V₃ times the point sink', async (t) => {
  const project = createProject(t, { 'study.yaml': studyOf({ type: 'GFWall', times: [1] }) });
  const { results } = await run(project.path('study.yaml'), quiet);
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [example], { cwd: project.folder });
  t.regex(stderr, /^0 inversions and 1 contractions ran$/m);

  project.write('wall-sink.data', stdout);
  project.write('fit.yaml', {
    measurements: { own: { type: 'import', file: 'wall-sink.data' } },
    results: { middle: { type: 'correlator', of: 'own', t: 2 } },
  });
  const fitted = await run(project.path('fit.yaml'), quiet);
  t.true(Math.abs(fitted.results.middle.value / (64 * results.middle.value) - 1) < 1e-5);
});

test('a contraction is cached until its code, version or parameters change', async (t) => {
  const study = noisyStudy(t).path('study.yaml');
  const first = own(({ origin, params }) => ({ c: [params, origin[3], 0, 0, 0, 0, 0, 0] }));
  const edited = own(({ links }) => ({ c: [links.length, links[0], 0, 0, 0, 0, 0, 0] }), { needsLinks: true });
  const seen = [];
  for (const [contraction, params] of [
    [first, 5],
    [first, 5],
    [first, 6],
    [{ ...first, version: 2 }, 6],
    [{ ...first, contract: () => ({ c: Array(8).fill(7) }) }, 6],
    [edited, 6],
  ]) {
    const { stages, channels } = await measure(study, request(contraction, { params }), quiet);
    seen.push([stages.invert.ran, stages.contract.ran, ...channels.c[1][0]]);
  }
  t.deepEqual(seen, [
    [8, 4, 5, 1],
    [0, 0, 5, 1],
    [0, 4, 6, 1],
    [0, 4, 6, 1],
    [0, 4, 7, 7],
    [0, 4, 72 * 4 ** 4, 1],
  ]);
  t.is((await run(study, quiet)).stages.invert.ran, 0);
});

test('closures, bound functions and changed parameters each get their own correlators', async (t) => {
  const study = noisyStudy(t).path('study.yaml');
  const filled = (value) => ({ c: Array(8).fill(value) });
  const closure = (n) => () => filled(n);
  const counting = ({ params }) => filled(params.n++);
  const valuesOf = async (contract, params) => {
    const { channels, stages, warnings } = await measure(study, request(own(contract), { params }), quiet);
    return [...new Set(channels.c.flat(2)), stages.contract.ran, ...warnings];
  };
  for (const n of [1, 2]) {
    t.deepEqual(await valuesOf(closure(n)), [n, 4]);
    t.deepEqual(await valuesOf(filled.bind(null, n)), [n, 4]);
    t.deepEqual(await valuesOf(counting, { n }), [n, 4]);
  }
  t.deepEqual(await valuesOf(closure(1)), [1, 0]);
  const veiled = (proxy) => () => filled(proxy.n);
  for (const n of [1, 2]) {
    const [value, , warning] = await valuesOf(veiled(new Proxy({ n }, {})));
    t.is(value, n);
    t.regex(warning, /cannot see inside proxy/);
  }
});

test('mistakes are refused, and a doubtful correlator fails', async (t) => {
  const study = noisyStudy(t).path('study.yaml');
  const zeros = own(() => ({ c: Array(8).fill(0) }));
  const rejects = (asked, instanceOf, message, options = quiet) =>
    t.throwsAsync(measure(study, asked, options), { instanceOf, message });
  t.throws(() => own(() => ({}), { channels: [] }), { instanceOf: Refusal, message: /^contraction\.channels/ });
  await rejects(request(zeros, { source: 'wal' }), Refusal, /no source "wal"/);
  await rejects(request(zeros, { quarks: [] }), Refusal, /^quarks/);
  await rejects(request(zeros, { params: NaN }), Refusal, /^params/);
  await rejects(request(zeros), Refusal, /^options\.jobs/, { jobs: 0 });
  await rejects(request(own(() => ({ c: [1, 0] }))), Failure, /has 2 numbers; return 4 pairs/);
  await rejects(request(own(() => ({ c: [0, 0, 0, NaN, 0, 0, 0, 0] }))), Failure, /is NaN at t = 1/);
});
