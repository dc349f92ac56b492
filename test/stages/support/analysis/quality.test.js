import test from 'ava';
import { correlators, massOf, meanOf, near, normals, says, unbinned, upTo } from '../../../support/chains.js';

const data = (length, more) => unbinned(correlators(normals('quality'), upTo(length), more));

test('an uncorrelated fit through an excited state is poor, although χ² is below its degrees of freedom', (t) => {
  const { summary } = massOf(data(100, { excited: 0.25, alongTime: 0.98 }));
  t.true(summary.chi2 < summary.dof && summary.expectedChi2 < 1);
  t.true(summary.pValue < 0.05 && says(/^poor fit: χ² = [\d.]+ where 0\.\d\d is expected/)(summary));
});

test('the warning of a poor fit never quotes a tiny χ² as 0.00', (t) => {
  const { summary } = massOf(data(100, { excited: 0.05, alongTime: 0.9999 }));
  t.true(summary.expectedChi2 < 0.005);
  t.true(says(/^poor fit: χ² = 0\.0*[1-9]\d* where 0\.00+[1-9] is expected/)(summary), summary.warnings.join());
});

test("with one degree of freedom, correlated or not, the p-value is Student's", (t) => {
  const [plain, full] = [false, true].map((correlated) => massOf(data(3 + 1), { range: [4, 6], correlated }).summary);
  // For three degrees of freedom, P(|t| > √3 x) = 1 − 2 (atan x + x / (1 + x²)) / π.
  for (const { chi2, expectedChi2, pValue } of [plain, full]) {
    const x = Math.sqrt(chi2 / expectedChi2 / 3);
    near(t, pValue, 1 - (2 * (Math.atan(x) + x / (1 + x * x))) / Math.PI, 1e-9);
  }
});

test('a fixed covariance warns when the error is over 10% too small, and a resampled one does not', (t) => {
  const fit = (length, more) => massOf(data(length), { correlated: true, ...more }).summary;
  const fixed = fit(45);
  const resampled = fit(45, { covariance: 'resampled' });
  t.true(says(/too small by a factor of 1\.19, since 45 bins/)(fixed));
  t.true(says(/too small by a factor of 1\.10/)(fit(78)));
  for (const sound of [resampled, fit(79)]) t.false(says(/too small/)(sound));
  t.is(resampled.value, fixed.value);
  t.true(resampled.error > fixed.error);
  t.throws(() => fit(10, { covariance: 'resampled' }), { name: 'Failure', message: /needs at least 11 bins/ });
});

test('a bootstrap sample with a covariance of its own is the fit of the bins that it draws', (t) => {
  const rows = correlators(normals('draws'), upTo(30));
  const bootstrap = { samples: 20, seed: 3 };
  // The mean of a series that is 1 in one bin and 0 elsewhere counts the draws of that bin.
  const draws = upTo(30, (bin) =>
    Math.round(
      30 *
        meanOf(
          upTo(30, (k) => Number(k === bin)),
          {},
          { bootstrap },
        ).samples[7],
    ),
  );
  const drawn = rows.flatMap((row, bin) => upTo(draws[bin], () => row));
  for (const correlated of [false, true]) {
    const params = { range: [4, 8], correlated };
    const { samples } = massOf(unbinned(rows), { ...params, covariance: 'resampled', bootstrap });
    near(t, samples[7], massOf(unbinned(drawn), params).summary.value, 1e-12);
  }
});

test('stand-ins for means and errors give a fit, say what is lost, and refuse what needs samples', (t) => {
  // The rows drift, as no independent samples would.
  const rows = correlators(normals('table'), upTo(64), { alongTime: 0, alongChain: 0.9 });
  const table = unbinned(
    rows.map((row) => row.map((_, t) => row[Math.min(t, 24 - t)])),
    { standIns: true },
  );
  const { summary, samples, details } = massOf(table);
  t.like(summary, { errors: 'propagated', pValue: null, expectedChi2: null, bins: null, dof: 7 });
  t.is(summary.error, massOf({ ...table, standIns: undefined }).summary.error);
  t.is(samples.length, 0);
  t.false(Object.keys(details).some((name) => /^(jackknife|configurations|errorByBinSize|resampled)\./.test(name)));
  t.deepEqual(
    summary.warnings.filter((one) => !one.startsWith('poor fit')).map((one) => one.split(':')[0]),
    ['the data are means and errors, without samples'],
  );
  for (const more of [{ correlated: true }, { gamma: true }, { bootstrap: { samples: 20, seed: 1 } }, { size: 2 }])
    t.throws(() => massOf(table, more), { name: 'Failure', message: /table of means and errors/ });
});
