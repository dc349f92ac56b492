/** Prints the table that docs/states.md quotes from: how often fits of several states and model averages cover the truth. */
import { fitBk } from '../../dist/stages/results/bk.js';
import { correlators, markov, MASS, massOf, normals, quiet, shareOf, unbinned, upTo } from './chains.js';

const ensembles = Number(process.argv[2] ?? 100);
const auto = { range: 'auto' };
const correlated = { correlated: true };
const twoStates = { range: [2, 12], states: 2, ...correlated };

const mass = (length, shape, keys) => (next) => massOf(unbinned(correlators(next, upTo(length), shape)), keys).summary;

/** A plateau at the same value, with an excited state from either wall. */
const plateau = (length, keys) => (next) => {
  const curve = (t) => MASS * (1 + 0.3 * Math.exp(-0.6 * t) + 0.2 * Math.exp(-0.6 * (24 - t)));
  const rows = upTo(length, () => markov(next, upTo(24), 0.9).map((x, t) => curve(t) * (1 + 0.05 * x)));
  const constant = (value) => unbinned(rows.map((row) => row.map(() => value)));
  const imported = upTo(3, () => ({ part: 'real', factor: 1 }));
  const params = fitBk.params.parse({ correlated: false, spatialVolume: 1, between: [1, 23], imported, ...keys });
  return fitBk.run(params, { data: [unbinned(rows), constant(1), constant(3 / 8)] }, quiet).summary;
};

/** A baryon, whose noise grows with t. Each state is an energy above the ground state's, and an amplitude. */
const baryon = (states) => (next) => {
  const exact = (t) => states.reduce((sum, [gap, A]) => sum + A * Math.exp(-(MASS + gap) * t), Math.exp(-MASS * t));
  const noisy = (x, t) => exact(t) * (1 + 0.05 * Math.exp(0.25 * t) * x);
  const rows = upTo(200, () => markov(next, upTo(20), 0.9).map(noisy));
  return massOf(unbinned(rows), { ...auto, ...correlated, symmetry: 'none' }).summary;
};
const twoExcited = [
  [0.25, 0.8],
  [0.7, 2],
];
const dense = upTo(7, (k) => [0.15 * (k + 1), 1]);

const CASES = [
  ['200, A₁ = 0.8', '`range: auto`', mass(200, { excited: 0.8 }, auto)],
  ['40, A₁ = 0.8', '`range: auto`, `correlated`', mass(40, { excited: 0.8 }, { ...auto, ...correlated })],
  ['100, A₁ = −0.5', '`range: auto`, `correlated`', mass(100, { excited: -0.5 }, { ...auto, ...correlated })],
  ['100, a plateau', '`range: auto`', plateau(100, auto)],
  ['100, A₁ = 0.8', '`states: 2`, `correlated`', mass(100, { excited: 0.8 }, { ...twoStates, fold: 'weighted' })],
  [
    '30, A₁ = 0.8',
    'the same, `svdCut: 0.01`',
    mass(30, { excited: 0.8 }, { ...twoStates, fold: 'weighted', svdCut: 0.01 }),
  ],
  ['100, A₁ = 5', '`range: auto`', mass(100, { excited: 5 }, auto)],
  ['12, A₁ = 0.8', '`range: auto`', mass(12, { excited: 0.8 }, auto)],
  ['200, a baryon with states 0.25 and 0.7 higher', '`range: auto`, `correlated`', baryon(twoExcited)],
  ['200, a baryon with a state every 0.15', 'the same', baryon(dense)],
  ['200, a baryon with a state 0.1 higher', 'the same', baryon([[0.1, 1]])],
];

const within = (errors) => (summary) => Math.abs(summary.value - MASS) <= errors * summary.error;
const COLUMNS = { 'one error': within(1), 'two errors': within(2), 'p < 0.05': ({ pValue }) => pValue < 0.05 };

const print = (cells) => console.log(`| ${cells.join(' | ')} |`);
const heading = ['configurations', 'fit', ...Object.keys(COLUMNS)];
print(heading);
print(heading.map(() => '---'));
for (const [name, fit, run] of CASES) {
  const found = upTo(ensembles, (k) => run(normals(name, fit, k)));
  print([name, fit, ...Object.values(COLUMNS).map((test) => `${Math.round(100 * shareOf(found, test))}%`)]);
}
