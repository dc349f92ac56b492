/** What a result says about the χ² of a fit, and about the covariance that weights it. */
import type { Json } from '../../../schemas/artifact.js';
import { fixedCovarianceFactor, goodnessOf, type Goodness } from '../statistics/goodness.js';
import type { Resampling } from '../statistics/resampling.js';
import type { Fit, Weighting } from '../statistics/weights.js';

/** The chance that a sound result is called a poor fit. */
export const POOR = 0.05;
/** An error that is too small by more than this factor is warned of. */
const TOO_SMALL = 1.1;
/**
 * However the slices are correlated, χ² exceeds this much for each slice no more often than z² does, which is `POOR`
 * (a bound of Székely and Bakirov).
 */
const POOR_WHATEVER_THE_CORRELATIONS = 3.84;

export const quotedChance = (p: number) => (p < 0.001 ? 'p < 0.001' : `p = ${p.toFixed(3)}`);

/** The p-value in a stored warning of one poor fit. Undefined for any other warning, and if p is too small to be quoted. */
export function chanceQuotedIn(warning: string): number | undefined {
  const [, quoted] = /^poor fit: χ² = .* is expected \(p = ([\d.]+)\)/.exec(warning) ?? [];
  return quoted === undefined ? undefined : Number(quoted);
}

/** Closely correlated slices make a χ² tiny, and it must not read as 0.00. */
export const quotedChi2 = (chi2: number) => (chi2 >= 1e-6 && chi2 < 0.01 ? chi2.toPrecision(1) : chi2.toFixed(2));

/**
 * The degrees of freedom by which the noise of the covariance widens the scatter. Where an svdCut raises a mode, the
 * eigenvalue is no longer noisy, but the direction still is. In seeded trials the scatter lies midway between counting
 * none of those modes, and counting each by the share of its raised variance that the bins fill.
 */
function noisyDegreesOfFreedom({ dof, cutModes = 0 }: Fit, { expectedChi2, independent }: Goodness): number {
  if (cutModes === 0) return dof;
  // With an svdCut the expected χ² is that of new data, which is larger than that of the bins that gave the weights.
  const filled = expectedChi2 / (1 + expectedChi2 / independent);
  return (Math.max(0, dof - cutModes) + filled) / 2;
}

function covarianceWarnings(fit: Fit & Weighting, goodness: Goodness, { method }: Resampling) {
  const { correlated, covariance, slices } = fit;
  const { independent } = goodness;
  const isFixed = correlated && covariance !== 'resampled';
  const factor = isFixed ? fixedCovarianceFactor(independent, noisyDegreesOfFreedom(fit, goodness)) : 1;
  if (factor <= TOO_SMALL) return [];
  return [
    `the error is too small by ${Number.isFinite(factor) ? `a factor of ${factor.toFixed(2)}` : 'a large factor'}, ` +
      `since ${method === 'gamma' ? `about ${Math.round(independent)} independent configurations` : `${independent} bins`} determine the covariance of ${slices} time slices poorly; ` +
      'set covariance: resampled, or correlated: false',
  ];
}

/**
 * The keys of a fit's χ², and its warnings. A result that rests on several fits shares `POOR` out among them, as
 * `level`, so that it is no more often accused than a single one.
 */
export function qualityOf(fit: Fit & Weighting, resampling: Resampling, level = POOR, cure = 'try another range') {
  const { chi2, dof, slices, exact } = fit;
  const goodness = goodnessOf(fit, fit.correlated, resampling);
  const keys = { chi2, dof, expectedChi2: goodness?.expectedChi2 ?? null, pValue: goodness?.pValue ?? null };
  const warnings = [];
  if (exact) warnings.push('the data are the same in every bin: there is no error, and χ² cannot judge the fit');
  if (goodness) warnings.push(...covarianceWarnings(fit, goodness, resampling));
  if (goodness && goodness.pValue < level)
    warnings.unshift(
      `poor fit: χ² = ${quotedChi2(chi2)} where ${quotedChi2(goodness.expectedChi2)} is expected ` +
        `(${quotedChance(goodness.pValue)}); ${cure}`,
    );
  if (resampling.method === 'propagated' && chi2 > POOR_WHATEVER_THE_CORRELATIONS * slices)
    warnings.unshift(`poor fit: χ² = ${chi2.toFixed(2)} is too large for ${slices} time slices; ${cure}`);
  return { keys: keys satisfies Record<string, Json>, warnings };
}
