import { readFileSync } from 'node:fs';
import test from 'ava';
import { average, markov, near, normals, says, upTo } from '../../../support/chains.js';
import {
  constant,
  expression,
  external,
  firstSlice,
  imported,
  mass,
  rowsOf,
  summaries,
  tagged,
} from '../../../support/derived.js';
import { plan, refusal, smallStudy } from '../../../support/study.js';

const rows = rowsOf('here', 48);
const files = {
  'a.txt': tagged(rows),
  'b.txt': tagged(rows.map((row) => row.map((c) => c ** 1.5))),
  'c.txt': tagged(rowsOf('there', 48)),
};
const measurements = { A: imported('a.txt'), B: imported('b.txt'), C: imported('c.txt', { ensemble: 'fine' }) };
const found = (t, results, more) => summaries(t, { measurements, results }, { ...files, ...more });
const close = (t, value, expected, tolerance = 1e-9) => near(t, value / expected, 1, tolerance);

test('a formula on one set of bins is the jackknife of that formula', (t) => {
  const r = found(t, {
    a: firstSlice('A'),
    b: firstSlice('B'),
    ratio: expression('b / a^2'),
    back: expression('ratio * a^2 - b'),
  });
  const without = (k, power) => average(rows.toSpliced(k, 1).map(([c]) => c ** power));
  const samples = rows.map((_, k) => without(k, 1.5) / without(k, 1) ** 2);
  close(t, r.ratio.error, Math.hypot(...samples.map((x) => x - average(samples))) * Math.sqrt(47 / 48));
  t.true(r.back.error < 1e-13);
  t.deepEqual([r.ratio.budget, r.ratio.warnings, r.back.warnings], [{ ensemble: 1 }, [], []]);
});

test('ensembles and constants add in quadrature, and the budget names them', (t) => {
  const r = found(t, {
    a: mass('A', { errors: 'bootstrap', samples: 50 }),
    c: mass('C', { errors: 'gamma' }),
    k: constant(2, 0.003, { unit: 'GeV' }),
    twin: constant(2, 0.003),
    first: expression('a + k'),
    sum: expression('first + 2 * c - twin'),
    none: expression('first - k - a'),
    same: expression('k'),
  });
  const parts = { ensemble: r.a.error, fine: 2 * r.c.error, k: 0.003, twin: 0.003 };
  close(t, r.sum.error, Math.hypot(...Object.values(parts)));
  t.deepEqual(Object.keys(r.sum.budget).sort(), Object.keys(parts));
  for (const [name, error] of Object.entries(parts)) close(t, r.sum.budget[name], (error / r.sum.error) ** 2);
  t.true(r.none.error < 1e-13);
  t.is(r.same.unit, 'GeV');
});

test('the same data cancel, whatever their bins and kinds of error', (t) => {
  const ways = [{}, { bin: 4 }, { bin: 2, errors: 'bootstrap', samples: 40 }, { errors: 'gamma' }];
  const r = found(t, {
    ...Object.fromEntries(ways.map((way, k) => [`a${k}`, firstSlice('A', way)])),
    ...Object.fromEntries(ways.map((_, k) => [`same${k}`, expression(`a${k}`)])),
    ...Object.fromEntries(ways.map((_, k) => [`none${k}`, expression(`a${k} - a${(k + 1) % 4}`)])),
    m: mass('A'),
    booted: mass('A', { errors: 'bootstrap', samples: 100 }),
    few: mass('A', { errors: 'bootstrap', samples: 40 }),
    fromFew: expression('m.amplitude - few.amplitude'),
    threes: firstSlice('A', { bin: 3 }),
    askew: expression('threes - a1'),
    amplitudes: expression('m.amplitude - booted.amplitude'),
  });
  for (const k of ways.keys()) {
    close(t, r[`same${k}`].error, r[`a${k}`].error);
    t.true(r[`none${k}`].error < 1e-9 * r.a0.error);
  }
  for (const name of ['askew', 'amplitudes', 'fromFew']) {
    t.true(r[name].error < 1e-9 * r.a0.error, name);
    t.deepEqual(r[name].warnings, []);
  }
});

test('selections are correlated by their overlap, also where their bins do not meet', (t) => {
  const x = upTo(3000, normals('overlap')).map((one) => [100 + one, 1]);
  const part = (from, bin) => firstSlice('X', { trajectories: { from, to: from + 1799, step: 1 }, bin });
  const results = {
    a: part(0, 1),
    b: part(1200, 2),
    c: part(1, 3),
    d: part(1199, 3),
    nested: expression('a - b'),
    offset: expression('c - d'),
  };
  const r = summaries(t, { measurements: { X: imported('x.txt') }, results }, { 'x.txt': tagged(x) });
  for (const name of ['nested', 'offset']) close(t, r[name].error, Math.sqrt(2400) / 1800, 0.08);
});

test('the Γ method ties together the interleaved halves of a chain', (t) => {
  const x = markov(normals('halves'), upTo(600), 0.8).map((one) => [100 + one, 1]);
  const half = (from) => firstSlice('X', { trajectories: { from, to: 598 + from, step: 2 }, errors: 'gamma' });
  const results = {
    all: firstSlice('X', { errors: 'gamma' }),
    even: half(0),
    odd: half(1),
    mean: expression('(even + odd) / 2'),
  };
  const r = summaries(t, { measurements: { X: imported('x.txt') }, results }, { 'x.txt': tagged(x) });
  close(t, r.mean.error, r.all.error, 0.01);
});

test('an average passes correlations on, and knows which inputs have none', (t) => {
  const r = found(t, {
    a: mass('A'),
    c: mass('C'),
    k: constant(1, 0.01),
    ka: expression('k * a'),
    kc: expression('k * c'),
    apart: { type: 'pdg', of: ['a', 'c'] },
    scaled: { type: 'pdg', of: ['a', { value: 0.5, error: 0.01 }] },
    tied: { type: 'pdg', of: ['ka', 'kc'] },
    again: expression('scaled'),
    untied: expression('tied / k'),
  });
  t.false('correlatedError' in r.apart);
  t.true(r.scaled.scale > 2);
  close(t, r.again.error, r.scaled.error);
  const [w, v] = [r.ka, r.kc].map(({ error }) => (r.tied.unscaledError / error) ** 2);
  close(t, r.tied.correlatedError, Math.hypot(w * r.a.error, v * r.c.error, 0.01 * r.tied.value));
  t.true(r.untied.budget.k < 1e-20);
});

test('studies share an ensemble by its data or its name, and not by trajectory numbers', (t) => {
  const other = (more) => ({
    measurements: { M: imported('d.txt', more) },
    results: { m: firstSlice('M'), k: constant(1, 0.1) },
  });
  const studies = {
    copy: [rows],
    late: [rows.slice(24)],
    alien: [rowsOf('alien', 48)],
    named: [rowsOf('there', 48).map((row) => row.map((c) => 2 * c)), { ensemble: 'fine' }],
  };
  const beside = Object.entries(studies).flatMap(([name, [data, more]]) => [
    [`${name}/s.yaml`, other(more)],
    [`${name}/d.txt`, tagged(data)],
  ]);
  const r = found(
    t,
    {
      a: firstSlice('A'),
      half: firstSlice('A', { trajectories: { from: 24, to: 47, step: 1 } }),
      c: firstSlice('C'),
      k: constant(1, 0.1),
      ...Object.fromEntries(Object.keys(studies).map((name) => [name, external(`${name}/s.yaml`, 'm')])),
      theirK: external('alien/s.yaml', 'k'),
      none: expression('(copy - a) + (late - half) + (named - 2 * c) + (k - theirK)'),
      apart: expression('alien - a'),
    },
    Object.fromEntries(beside),
  );
  t.true(r.none.error < 1e-12);
  close(t, r.apart.error, Math.hypot(r.alien.error, r.a.error));
  t.deepEqual(Object.keys(r.apart.budget).sort(), ['ensemble', 'ensemble of alien/s.yaml']);
});

test('no name, path or spacing is in a recipe', (t) => {
  const recipes = (m, k, ensemble, formula) => {
    const study = {
      measurements: { A: imported('a.txt', { ensemble }) },
      results: { [m]: mass('A'), [k]: constant(1, 0.1, { unit: k }), e: expression(formula) },
    };
    return plan(t, study, files).graph.nodes.map(({ params }) => params);
  };
  t.deepEqual(recipes('m', 'k', 'one', 'm*k'), recipes('pion', 'scale', 'other', ' (pion) * scale'));
});

test('a formula that bends warns, and one without a value fails', (t) => {
  const of = (formula) => summaries(t, { results: { k: constant(0.01, 0.1), e: expression(formula) } }).e;
  t.true(says(/far from linear/)(of('k^2')));
  t.deepEqual(of('exp(k)').warnings, []);
  t.throws(() => of('log(-k)'), { name: 'Failure', message: /no finite number/ });
});

test('mistakes are refused at their place in the file', (t) => {
  const refused = (line, more) => refusal(t, `results:\n  k: { type: constant, value: 1 }\n  e: ${line}\n`, more);
  t.regex(
    refused('{ type: expression, formula: k + kk }'),
    /^study.yaml:3:39: results.e.formula: column 5 .*did you mean k/,
  );
  t.regex(refused('{ type: expression, formula: "k.E1" }'), /^study.yaml:3:38: .*k has no number "E1"/);
  t.regex(refused('{ type: expression, formula: e }'), /circle, e → e/);
  const link = '{ type: external, study: b.yaml, result: k }';
  t.regex(refused(link), /no file b.yaml/);
  t.regex(refused(link, { 'b.yaml': { results: { kk: constant(1, 0) } } }), /no result "k"; did you mean kk/);
  t.regex(
    refused(link, { 'b.yaml': { results: { k: external('study.yaml', 'e') } } }),
    /circle, study.yaml → b.yaml → study.yaml/,
  );
  t.regex(refused(link, { 'b.yaml': { measurements: { m: { type: 'mine' } } } }), /b.yaml:3:11: .*--plugin/);
});

test('ensembles that are said to differ but fluctuate together draw a warning', (t) => {
  const results = { a: mass('A'), b: mass('B'), c: mass('C'), ab: expression('a / b'), ac: expression('a / c') };
  const r = summaries(
    t,
    { measurements: { ...measurements, B: imported('b.txt', { ensemble: 'other' }) }, results },
    files,
  );
  t.true(says(/fluctuate together/)(r.ab));
  t.deepEqual(r.ac.warnings, []);
});

test('gauge files are matched by their content, however a study numbers them', (t) => {
  const field = (n) => readFileSync(new URL(`../../store/fixtures/format-1/cfg/lat.${n}`, import.meta.url));
  const on = (ensemble, more) =>
    smallStudy({ ensemble, results: { c: { type: 'correlator', of: 'pion', t: 1 }, ...more } });
  const generated = (count) => on({ generate: { lattice: [4, 4, 4, 8], action: 'wilson', beta: 6, count } });
  const others = { listed: on({ files: ['late', 'early'] }), short: generated(2), long: generated(3) };
  const links = Object.fromEntries(Object.keys(others).map((name) => [name, external(`${name}.yaml`, 'c')]));
  const { results } = plan(
    t,
    on({ files: 'lat.{trajectory}' }, { ...links, sum: expression('c + listed + short + long') }),
    {
      ...{ 'lat.10': field(10), 'lat.20': field(20), early: field(10), late: field(20) },
      ...Object.fromEntries(Object.entries(others).map(([name, study]) => [`${name}.yaml`, study])),
    },
  );
  const { ancestors } = results.sum.params;
  t.deepEqual(
    ancestors.map(({ ensemble }) => ensemble),
    [0, 0, 1, 1],
  );
  t.deepEqual(ancestors[1].renumbering, { 0: ['', 20], 1: ['', 10] });
});

const byReplica = { columns: { replica: 'replica' } };
const inChains = (names, first, factor) => {
  const line = (row, k) =>
    `${names[k % names.length]},${first + Math.floor(k / names.length) + 100 * (k % names.length)},${row.map((c) => factor * c)}\n`;
  return `replica,cfg,${upTo(12)}\n${rows.map(line).join('')}`;
};

test('an import that is left with one chain stays correlated with an import of all', (t) => {
  const selection = { trajectories: '101-124' };
  const study = {
    measurements: { all: imported('all.csv', byReplica), one: imported('twice.csv', { ...byReplica, ...selection }) },
    results: { a: firstSlice('all', selection), b: firstSlice('one'), none: expression('b - 2 * a') },
  };
  const r = summaries(t, study, { 'all.csv': inChains(['x', 'y'], 1, 1), 'twice.csv': inChains(['x', 'y'], 1, 2) });
  t.true(r.none.error < 1e-12 * r.a.error);
});

test('fits of one ensemble that share no configuration draw a warning, unless they were selected so', (t) => {
  const study = {
    measurements: { early: imported('early.csv', byReplica), late: imported('late.csv', byReplica) },
    results: {
      a: firstSlice('early', { trajectories: '1-24' }),
      b: firstSlice('early', { trajectories: '25-48' }),
      c: firstSlice('late'),
      selected: expression('a - b'),
      apart: expression('a - c'),
    },
  };
  const r = summaries(t, study, { 'early.csv': inChains(['x'], 1, 1), 'late.csv': inChains(['x'], 501, 2) });
  t.deepEqual([r.selected, r.apart].map(says(/share no configuration/)), [false, true]);
});
