import test from 'ava';
import { bin } from '../../../dist/stages/results/bin.js';
import { fitCorrelator } from '../../../dist/stages/results/correlator.js';
import { binScanOf } from '../../../dist/stages/results/bin-scan.js';
import { costComparison } from '../../../dist/stages/results/cost-comparison.js';
import { hitScanOf } from '../../../dist/stages/results/hit-scan/index.js';
import { near, normals, quiet, upTo } from '../../support/chains.js';

const [binScan, hitScan] = [binScanOf, hitScanOf].map((scanOver) => scanOver([fitCorrelator]));
const mean = {
  type: 'correlator',
  version: fitCorrelator.version,
  params: { t: 0, divisor: 1, part: 'real', symmetry: 'none' },
};
const ONE_PROBE = [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }];

/** A measurement of one number for each configuration and probe. */
const series = (numbers, probes = ONE_PROBE) => ({
  trajectories: upTo(numbers.length / probes.length),
  probes,
  channels: ['x'],
  T: 4 * probes.length,
  values: Float64Array.from(numbers.flatMap((x) => upTo(8 * probes.length).fill(10 + x))),
});
const whole = { channels: ['x'], trajectories: null, origins: null, hits: null, size: 1 };
const unbinned = (numbers) => [bin.run(whole, { measurement: series(numbers) })];

test('a bin scan finds the autocorrelation time and the true error of a Markov chain', (t) => {
  const N = 4000;
  const scan = (rho) => {
    const next = normals('chain');
    let x = next();
    const chain = upTo(N).map(() => (x = rho * x + Math.sqrt(1 - rho * rho) * next()));
    return binScan.run({ of: mean, sizes: [1, 40] }, { data: unbinned(chain) }, quiet).summary;
  };
  const { tauInt, tauIntError, suggestedSize, error, scan: rows } = scan(0.6);
  near(t, tauInt, (1 + 0.6) / (2 * (1 - 0.6)), 3 * tauIntError);
  near(t, suggestedSize, 10, 3);
  near(t, error / Math.sqrt((2 * 2) / N), 0.9, 0.1);
  near(t, rows[1].error, Math.sqrt((2 * 2) / N), 3 * rows[1].errorOfError);
  t.is(scan(0).suggestedSize, 1);
});

function scanOf([gauge, position, noise], times) {
  const next = normals('hits');
  const probes = upTo(times).flatMap((time) =>
    upTo(2).map((hit) => ({ origin: [0, 0, 0, time], hit, secondHit: hit })),
  );
  const numbers = upTo(2500).flatMap(() => {
    const field = gauge * next();
    return upTo(times).flatMap(() => {
      const slice = field + position * next();
      return upTo(2).map(() => slice + noise * next());
    });
  });
  const params = { of: mean, size: 1, bootstrap: null, counts: [] };
  return hitScan.run(params, { data: [series(numbers, probes)], exact: [] }, quiet).summary;
}

test('a hit scan recovers the variances that were put in', (t) => {
  const { variance, varianceError, doubling, errorWithoutNoise, best } = scanOf([1, 2, Math.sqrt(8)], 2);
  t.true(varianceError < 0.03);
  for (const [part, share] of Object.entries({ gauge: 0.2, position: 0.4, noise: 0.4 }))
    near(t, variance[part], share, 3 * varianceError);
  near(t, doubling.hits, Math.sqrt(4 / 5), 0.03);
  near(t, doubling.times, Math.sqrt(3 / 5), 0.03);
  near(t, errorWithoutNoise / Math.sqrt(3 / 2500), 1, 0.06);
  t.is(best, 'configurations');
});

test('a hit scan recommends the simplest way to average a fluctuation away', (t) => {
  t.is(scanOf([0, 3, 1], 2).best, 'times');
  t.like(scanOf([0, 0, 1], 1), { best: 'hits', variance: { position: null }, doubling: { times: null } });
});

test('the gain at equal cost scatters about the truth by its error, for related and unrelated data', (t) => {
  const next = normals('gain');
  const fit = (numbers) => fitCorrelator.run({ ...mean.params, bootstrap: null }, { data: unbinned(numbers) }, quiet);
  for (const rho of [0, 0.95]) {
    const pulls = upTo(100).map(() => {
      const first = upTo(100).map(next);
      const second = first.map((x) => 2 * (rho * x + Math.sqrt(1 - rho * rho) * next()));
      const { summary } = costComparison.run({ inversions: [1200, 100] }, { of: [first, second].map(fit) }, quiet);
      return Math.log(summary.value / 3) / (summary.error / summary.value);
    });
    near(t, Math.hypot(...pulls) / 10, 1, 0.22);
  }
});

test("a gain's asymmetric interval stays positive, and covers the truth even for 12 configurations", (t) => {
  const next = normals('skewed gain');
  const fit = () => fitCorrelator.run({ ...mean.params, bootstrap: null }, { data: unbinned(upTo(12, next)) }, quiet);
  const gains = upTo(200, () => costComparison.run({ inversions: [12, 1] }, { of: [fit(), fit()] }, quiet).summary);
  t.true(gains.every(({ value, errorPlus, errorMinus }) => errorMinus < value && errorMinus < errorPlus));
  const covering = gains.filter(
    ({ value, errorPlus, errorMinus }) => value - errorMinus < 12 && 12 < value + errorPlus,
  );
  near(t, covering.length / gains.length, 0.68, 0.08);
});

test('a scan repeats only the version of the fit that its recipe names', (t) => {
  const of = { ...mean, version: fitCorrelator.version + 1 };
  t.throws(() => binScan.run({ of, sizes: [1] }, { data: unbinned([1, 2, 4, 8]) }, quiet), { message: /in version/ });
});
