/** `except`, and ranges in lists. */
import test from 'ava';
import { selection } from '../../../dist/schemas/values.js';
import { upTo } from '../../support/chains.js';
import { imported, mass, rowsOf, summaries, tagged } from '../../support/derived.js';
import { blankNersc, nodesOf, plan, refusal, smallStudy } from '../../support/study.js';

test('a list may hold ranges', (t) => {
  t.deepEqual(selection.parse([12, '7-9', '3', { from: 20, to: 30, step: 10 }]), [3, 7, 8, 9, 12, 20, 30]);
  for (const wrong of [[8, '7-9'], ['9-7'], ['0-60000', '70000-130000'], [], ['x']])
    t.false(selection.safeParse(wrong).success);
});

const trajectoriesOf = (planned) => planned.measurements.pion.params.trajectories;

test('an ensemble leaves out its exceptions, and says which do not exist', (t) => {
  const generate = { lattice: [4, 4, 4, 8], action: 'iwasaki', beta: 2.6, count: 6 };
  const planned = plan(t, smallStudy({ ensemble: { generate, except: [0, '2-3', 60] } }));
  t.deepEqual(trajectoriesOf(planned), [1, 4, 5]);
  t.regex(planned.warnings.join(), /except has 60, but there is no such trajectory/);
  t.regex(refusal(t, smallStudy({ ensemble: { generate, except: '0-5' } })), /ensemble\.except: .*every trajectory/);
});

test('a gauge file that is left out may be damaged or gone, and its gap draws no warning', (t) => {
  const files = Object.fromEntries([10, 20, 30, 50, 60, 70].map((n) => [`lat.${n}`, blankNersc()]));
  const ensemble = { files: 'lat.{trajectory}', except: [40, '55-65'] };
  const planned = plan(t, smallStudy({ ensemble }), { ...files, 'lat.60': 'damaged' });
  t.deepEqual([trajectoriesOf(planned), planned.warnings], [[10, 20, 30, 50, 70], []]);
});

const rows = rowsOf(3, 20);
const kept = upTo(20).filter((n) => ![3, 7, 8, 19].includes(n));
const except = [3, '7-8', 19];

test('an import or a result with except is the same as one that lists the others', (t) => {
  const oneEach = Object.fromEntries(rows.map((row, n) => [`c.${n}`, n === 3 ? 'damaged' : tagged([row])]));
  const study = {
    measurements: {
      all: imported('all.dat'),
      table: imported('all.dat', { except }),
      files: imported('c.{trajectory}', { except }),
    },
    results: {
      listed: mass('all', { trajectories: kept }),
      ofResult: mass('all', { except }),
      withBoth: mass('all', { trajectories: '0-18', except: [3, 7, 8] }),
      ofTable: mass('table'),
      ofFiles: mass('files'),
    },
  };
  const files = { 'all.dat': tagged(rows), ...oneEach };
  const { listed, ...others } = summaries(t, study, files);
  for (const { value, error } of Object.values(others)) t.deepEqual([value, error], [listed.value, listed.error]);
  const planned = plan(t, study, files);
  t.deepEqual(planned.warnings, []);
  t.is(nodesOf(planned, 'fit.mass').length, 3);
});

test('a row of a table that is left out may hold NaN', (t) => {
  const sound = rowsOf('with NaN', 12);
  const damaged = sound.map((row, k) => (k === 3 ? row.with(5, NaN) : row));
  const wide = (rows) => `cfg,${upTo(12)}\n${rows.map((row, k) => `${k},${row}\n`).join('')}`;
  const long = (rows) => `cfg,t,value\n${rows.flatMap((row, k) => row.map((c, t) => `${k},${t},${c}\n`)).join('')}`;
  const study = (except) => ({ measurements: { A: imported('c.csv', { except }) }, results: { m: mass('A') } });
  for (const layout of [wide, long]) {
    const fitOf = (rows) => summaries(t, study([3]), { 'c.csv': layout(rows) }).m;
    t.deepEqual(fitOf(damaged), fitOf(sound));
    t.regex(refusal(t, study([4]), { 'c.csv': layout(damaged) }), /"NaN" is not a finite number/);
  }
});
