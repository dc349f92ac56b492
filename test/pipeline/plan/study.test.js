import test from 'ava';
import { planMeasurements } from '../../../dist/pipeline/plan/study.js';
import { blankNersc, load, nodesOf, plan, refusal, smallStudy } from '../../support/study.js';

const filesNamed = (...names) => Object.fromEntries(names.map((name) => [name, blankNersc()]));
const fromFiles = (files, more) => smallStudy({ ensemble: { files, ...more } });
const loaded = (planned) => nodesOf(planned, 'load').map(({ trajectory, label }) => [trajectory, label]);
const generate = { lattice: [4, 4, 4, 8], action: 'iwasaki', beta: 2.6, count: 6 };

/** All that decides the output of a node. */
const recipe = ({ stage, params, inputs }) =>
  JSON.stringify([stage.name, params, Object.values(inputs).map((input) => [input].flat().map(recipe))]);

test('a pattern finds its files in numeric order, padded or not, and nothing else', (t) => {
  const files = filesNamed('a+b/lat.1000', 'a+b/lat.0990', 'a+b/lat.995', 'a+b/lat.995.bak', 'a+b/latx1005');
  const planned = plan(t, fromFiles('a+b/lat.{trajectory}'), files);
  t.deepEqual(loaded(planned), [
    [990, 'a+b/lat.0990'],
    [995, 'a+b/lat.995'],
    [1000, 'a+b/lat.1000'],
  ]);
  t.deepEqual([planned.lattice, planned.warnings], [[2, 2, 2, 4], []]);
});

test('a pattern may have the number in a folder, and twice', (t) => {
  const planned = plan(t, fromFiles('{trajectory}/lat.{trajectory}'), filesNamed('1/lat.1', '2/lat.2', '3/lat.4'));
  t.deepEqual(loaded(planned), [
    [1, '1/lat.1'],
    [2, '2/lat.2'],
  ]);
});

test('a list is numbered from 0', (t) => {
  t.deepEqual(loaded(plan(t, fromFiles(['b', 'a']), filesNamed('a', 'b'))), [
    [0, 'b'],
    [1, 'a'],
  ]);
});

test('a gap in the trajectories gets a warning', (t) => {
  const { warnings } = plan(t, fromFiles('lat.{trajectory}'), filesNamed('lat.5', 'lat.10', 'lat.20', 'lat.25'));
  t.regex(warnings.join(), /gap .* steps of 5, except for 10 to 20$/);
});

test('a missing or cut-off file stays in the plan, so that no result is formed without it', (t) => {
  const files = { 'lat.01': blankNersc().slice(0, -8), 'lat.02': blankNersc() };
  const planned = plan(t, fromFiles('lat.{trajectory}', { trajectories: '1-3' }), files);
  t.deepEqual(loaded(planned), [
    [1, 'lat.01'],
    [2, 'lat.02'],
    [3, 'lat.03'],
  ]);
  t.regex(planned.warnings.join(), /missing .* lat.03/);
});

test('ensembles that cannot be used are refused with the cause', (t) => {
  const pattern = fromFiles('lat.{trajectory}');
  const mixed = { 'lat.1': blankNersc(), 'lat.2': blankNersc([2, 2, 2, 6]) };
  t.regex(refusal(t, pattern, mixed), /mixed lattice sizes: lat.1 is 2x2x2x4, but lat.2 is 2x2x2x6/);
  t.regex(refusal(t, fromFiles('lat.1', { lattice: '4x4x4x4' }), mixed), /ensemble.lattice is 4x4x4x4, but lat.1 is/);
  t.regex(refusal(t, pattern), /no file matches lat.\{trajectory\}/);
  t.regex(refusal(t, fromFiles('lat')), /ensemble.files: lat: there is no such file/);
  t.regex(refusal(t, pattern, filesNamed('lat.5', 'lat.05')), /both trajectory 5/);
  t.regex(refusal(t, fromFiles(['a', './a']), filesNamed('a')), /listed twice/);
  t.regex(refusal(t, pattern, { 'lat.1': blankNersc([2, 2, 3, 4]) }), /must be even/);
  const late = { ...pattern, sources: { noise: { type: 'Z2PSWall', times: [4] } } };
  t.regex(refusal(t, late, filesNamed('lat.1')), /4 is outside the lattice/);
});

test('a generated chain thermalises for 100 updates, takes every tenth, and only grows with count', (t) => {
  const [short, long] = [3, 6].map((count) => plan(t, smallStudy({ ensemble: { generate: { ...generate, count } } })));
  t.is(nodesOf(short, 'generate.first')[0].params.updates, 100);
  t.deepEqual(
    nodesOf(short, 'generate.next').map(({ params }) => params.updates),
    [10, 10],
  );
  t.deepEqual(nodesOf(long, 'invert').slice(0, 3).map(recipe), nodesOf(short, 'invert').map(recipe));
});

test('dropping, adding or reordering trajectories changes the shift and the noise of no other', (t) => {
  const shift = { start: [1, 0, 0, 0], step: [3, 5, 7, 11], from: 3, every: 1 };
  const solves = (trajectories) => {
    const planned = plan(t, smallStudy({ ensemble: { generate, shift, trajectories } }));
    return Object.fromEntries(nodesOf(planned, 'invert').map((node) => [node.trajectory, node]));
  };
  const all = solves('0-5');
  const some = solves([5, 2]);
  for (const n of [2, 5]) t.is(recipe(some[n]), recipe(all[n]));
  t.deepEqual(
    [2, 3, 5].map((n) => all[n].inputs.field.params.by),
    [
      [2, 3, 1, 5],
      [1, 0, 0, 0],
      [3, 2, 2, 6],
    ],
  );
  t.is(new Set(Object.values(all).map(({ inputs }) => recipe(inputs.source))).size, 6);
});

test('only GF sources have the gauge fixed, after the shift', (t) => {
  const ensemble = { generate: { ...generate, count: 1 }, shift: { start: [1, 0, 0, 0] } };
  const fieldOf = (type, more) =>
    nodesOf(plan(t, smallStudy({ ensemble, sources: { noise: { type } }, ...more })), 'invert')[0].inputs.field;
  for (const type of ['Point', 'Z2PSWall', 'Z2SEMWall']) t.is(fieldOf(type).stage.name, 'shift');
  for (const type of ['GFWall', 'Z2PSGFWall', 'Z2SEMGFWall']) {
    t.like(fieldOf(type), { stage: { name: 'gaugeFix' }, inputs: { field: { stage: { name: 'shift' } } } });
    t.is(fieldOf(type, { gaugeFix: false }).stage.name, 'checkGauge');
  }
});

test('B_K shares its antiperiodic solves with the mesons, and pairs distinct hits by default', (t) => {
  const on = { source: 'noise', quarks: ['s', 'l'] };
  const measurements = {
    kaon: { type: 'meson', ...on },
    bk: { type: 'bk', ...on },
    same: { type: 'bk', ...on, hitPairs: 'same' },
  };
  const planner = planMeasurements(
    load(t, smallStudy({ sources: { noise: { type: 'Z2SEMWall', hits: 3 } }, measurements })),
  );
  const { kaon, bk, same } = Object.fromEntries(planner.measurements);
  t.deepEqual([kaon.inversions().length, bk.inversions().length, nodesOf(planner, 'invert').length], [24, 48, 48]);
  const pairs = ({ probes }) => probes.map(({ hit, secondHit }) => `${hit}${secondHit}`).join(' ');
  t.deepEqual([pairs(bk), pairs(same)], ['01 02 10 12 20 21', '00 11 22']);
  t.is(bk.inversions([0], bk.probes.slice(0, 1)).length, 32);
});

test('a three-point function counts the spectator behind its sequential solves', (t) => {
  const kl3 = { type: 'three-point', source: 'noise', initial: 's', final: 'l', spectator: 'l', separation: 4 };
  t.is(
    planMeasurements(load(t, smallStudy({ measurements: { kl3 } })))
      .measurements.get('kl3')
      .inversions().length,
    3,
  );
});

test('names and the order of lists are in no recipe', (t) => {
  const study = (quark, source, times, channels) =>
    smallStudy({
      quarks: { [quark]: { mass: 0.1 } },
      sources: { [source]: { type: 'Z2SEMWall', times } },
      measurements: { m: { type: 'meson', source, quarks: [quark, quark], channels } },
    });
  t.is(
    recipe(plan(t, study('l', 'a', [0, 4], ['vector', 'midpoint'])).measurements.m),
    recipe(plan(t, study('up', 'b', [4, 0], ['midpoint', 'vector'])).measurements.m),
  );
});
