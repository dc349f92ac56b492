/** Prints the table that docs/analysis.md quotes from: how often errors cover the truth, and how often fits are warned of. */
import { inBins } from '../../dist/stages/support/analysis/average.js';
import { conclude } from '../../dist/stages/support/analysis/conclude.js';
import { fitOn, resamplingOf } from '../../dist/stages/support/analysis/estimator.js';
import { PSEUDOSCALAR, twoPoint } from '../../dist/stages/support/analysis/two-point.js';
import { fitExponential } from '../../dist/stages/support/statistics/exponential.js';
import { correlators, MASS, normals, replicated, says, shareOf, unbinned, upTo } from './chains.js';

const ensembles = Number(process.argv[2] ?? 1000);
const bootstrap = { samples: 200, seed: 1 };
const correlated = { correlated: true };
const resampled = { correlated: true, covariance: 'resampled' };

const chain = (length, more) => (next) => unbinned(correlators(next, upTo(length), more));
function withGaps(next) {
  const trajectories = upTo(800).filter(() => next() > 0);
  return unbinned(correlators(next, trajectories, { alongChain: 0.6 }), { trajectories });
}
const fourChains = (next) =>
  unbinned(upTo(4, () => correlators(next, upTo(100), { alongChain: 0.6 })).flat(), replicated(4, 100));

const CASES = [
  [
    '100 independent',
    chain(100),
    { 'the default': {}, '`errors: bootstrap`': { bootstrap }, '`errors: gamma`': { gamma: true } },
  ],
  ['10 independent', chain(10), { 'the default': {} }],
  ['45 independent', chain(45), { '`correlated`': correlated, '`correlated`, `covariance: resampled`': resampled }],
  ['50, τ_int = 1.5', chain(50, { alongChain: 0.5 }), { 'the default': {}, '`errors: gamma`': { gamma: true } }],
  [
    '400, τ_int = 2',
    chain(400, { alongChain: 0.6 }),
    {
      'the default': {},
      '`bin: 20`': { size: 20 },
      '`errors: gamma`': { gamma: true },
      '`errors: gamma`, `correlated`, `covariance: resampled`': { gamma: true, ...resampled },
    },
  ],
  ['a random half of 800, τ_int = 2', withGaps, { '`errors: gamma`': { gamma: true } }],
  ['4 chains of 100, τ_int = 2', fourChains, { '`errors: gamma`': { gamma: true } }],
];

const COLUMNS = {
  covers: ({ value, error }) => Math.abs(value - MASS) <= error,
  'p < 0.05': ({ pValue }) => pValue < 0.05,
  'warns of autocorrelation': says(/autocorrelat/),
};

/** A mass result without its fits from other starts, which take most of the time and change none of these figures. */
function fitted(configurations, { size = 1, ...params }) {
  const data = inBins(configurations, size);
  const window = { range: [4, 12], correlated: false, ...params };
  const resampling = resamplingOf([data], params);
  const folded = twoPoint(data, 0, PSEUDOSCALAR, window.range, resampling);
  const fit = fitExponential(folded.fitted, folded, window, resampling);
  const description = { fit: fitOn(fit, window), tables: {}, warnings: folded.warnings };
  return conclude('mass', { value: fit.value, resampling }, description, data).summary;
}

const print = (cells) => console.log(`| ${cells.join(' | ')} |`);
const heading = ['configurations', 'fit', ...Object.keys(COLUMNS)];
print(heading);
print(heading.map(() => '---'));
for (const [name, make, fits] of CASES) {
  const found = upTo(ensembles, (k) => {
    const data = make(normals(name, k));
    return Object.values(fits).map((params) => fitted(data, params));
  });
  for (const [row, fit] of Object.keys(fits).entries()) {
    const shares = Object.values(COLUMNS).map((test) => shareOf(found, (all) => test(all[row])));
    print([name, fit, ...shares.map((share) => `${Math.round(100 * share)}%`)]);
  }
}
