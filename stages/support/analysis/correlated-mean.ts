/** The true error of a weighted mean of results, some of which may share data. */
import { binChains } from '../data/configurations.js';
import type { Result } from '../data/result.js';
import { combined, covarianceOf as tracedCovariance, errorOf, type Lineage } from '../derived/lineage.js';
import { square } from '../powers.js';
import { evidentInflation } from '../statistics/autocorrelation.js';
import { gammaError } from '../statistics/gamma.js';
import { norm, sum } from '../statistics/resampling.js';
import { describeBins, mergeFindings, testChains, testIndependence, type Findings } from './history.js';
import { covarianceOf, fluctuationsOf, fluctuationsOfSum, scaled, type Fluctuations } from './shared-data.js';

/** An error that is off by less than this factor needs no remark. */
const HARMLESS = 1.05;
/** Standard deviations by which a correlation must differ from zero, if there are enough bins to tell. */
const SIGMAS = 2.6;
const ENOUGH_BINS = 12;

/** One term of the mean. A typed value has no `result`, and is independent of all others. */
export interface Term {
  weight: number;
  error: number;
  result?: Result;
}

/** A term whose fluctuations are known, times its weight. */
interface Known {
  own: Fluctuations;
  /** With the size of the error that the result quotes, by whatever method. */
  quoted: Fluctuations;
  error: number;
  result: Result;
}

function knownTerms(terms: Term[], unit: number): Known[] {
  return terms.flatMap(({ weight, error, result }) => {
    const found = result && fluctuationsOf(result);
    if (!found) return [];
    const own = scaled(found, weight / unit);
    // The shares of another average have their true size already.
    const isAverage = 'unscaledError' in result.summary;
    const quoted = isAverage ? own : scaled(own, error / norm(found.shares));
    const trueError = Number(result.summary.correlatedError ?? error);
    return [{ own, quoted, error: (weight * trueError) / unit, result }];
  });
}

/** Twice the sum of the covariances of all pairs of terms, and whether chance could have given it. */
function crossTerms(known: Known[]) {
  const shared = known.flatMap((a, k) =>
    known.slice(k + 1).flatMap((b) => {
      const found = covarianceOf(a.quoted, b.quoted);
      const most = a.error * b.error;
      return found.pairs > 0 ? [{ ...found, covariance: Math.max(-most, Math.min(most, found.covariance)) }] : [];
    }),
  );
  const total = sum(shared.map(({ covariance }) => covariance));
  const scatter = norm(Float64Array.from(shared, (one) => one.scatter));
  const tooFew =
    shared.some(({ pairs }) => pairs < ENOUGH_BINS) && known.some(({ own }) => own.shares.length < ENOUGH_BINS);
  return { any: shared.length > 0, variance: 2 * total, significant: tooFew || Math.abs(total) > SIGMAS * scatter };
}

/** Whether two of the terms take turns along a chain, so that its autocorrelation ties them together. */
function interleave(known: Known[]): boolean {
  const spans = known.map(({ own: { binning } }) => binning.trajectories.toSorted((a, b) => a - b));
  const chains = known.map(({ own: { binning } }) => new Set(binning.replicas ?? ['']));
  const meet = (j: number, k: number) =>
    spans[j][0] <= (spans[k].at(-1) as number) &&
    spans[k][0] <= (spans[j].at(-1) as number) &&
    [...chains[j]].some((name) => chains[k].has(name));
  return known.some((_, j) => known.some((_, k) => j < k && meet(j, k)));
}

/** The variance of the known terms together; undefined if they share nothing. */
function jointVariance(known: Known[], own: Fluctuations | undefined, gamma: boolean) {
  const cross = crossTerms(known);
  if (gamma && own && interleave(known)) {
    const chains = binChains(own.binning);
    const significant = cross.any ? cross.significant : evidentInflation(own.shares, chains) !== undefined;
    return { variance: square(gammaError(own.shares, chains)), significant };
  }
  const variance = Math.max(0, sum(known.map(({ error }) => square(error))) + cross.variance);
  return cross.any ? { variance, significant: cross.significant } : undefined;
}

function inheritedWarnings(terms: Term[], ownTested: boolean): string[] {
  const which = (test: (result: Result) => boolean) =>
    terms.flatMap(({ result }, k) => (result && test(result) ? [`of[${k}]`] : [])).join(', ');
  const unknown = terms.filter(({ result }) => result).length > 1 && which((result) => !fluctuationsOf(result));
  const autocorrelated = !ownTested && which(({ summary }) => summary.autocorrelated === true);
  return [
    unknown && `there are no samples of ${unknown}, so correlations with the other inputs are unknown, and left out`,
    autocorrelated && `the data of ${autocorrelated} are autocorrelated, so this error is too small; use errors: gamma`,
  ].filter((warning) => !!warning) as string[];
}

function describeFactor(factor: number, independent: number, significant: boolean): Partial<Findings> {
  const matters = significant && (factor > HARMLESS || factor < 1 / HARMLESS);
  const warning =
    `the inputs share data and are correlated, which the PDG's rule ignores: the mean's true error is ` +
    `${factor.toFixed(2)} times its unscaled one, and is given as correlatedError`;
  return { summary: { correlatedError: factor * independent }, warnings: matters ? [warning] : [] };
}

/** `correlatedError` for terms of any kind, from several ensembles and with constants in common. */
export function describeTracedMean({ dependences }: Lineage, terms: Term[]): Findings {
  const size = (some: Term[]) => norm(Float64Array.from(some, ({ weight, error }) => weight * error));
  const weights = terms.flatMap(({ weight, result }) => (result ? weight : []));
  const isShared = tracedCovariance(dependences).some((row, j) => row.some((element, k) => j !== k && element !== 0));
  const error = Math.hypot(errorOf(combined(weights, dependences)), size(terms.filter(({ result }) => !result)));
  const findings = isShared ? describeFactor(error / size(terms), size(terms), true) : {};
  return mergeFindings(findings, { warnings: inheritedWarnings(terms, false) });
}

/** `correlatedError` where the terms share data, and the tests of the mean's own fluctuations. */
export function describeCorrelatedMean(value: number, terms: Term[]): Findings {
  const independent = norm(Float64Array.from(terms, ({ weight, error }) => weight * error));
  const known = knownTerms(terms, independent);
  if (known.length === 0) return mergeFindings({ warnings: inheritedWarnings(terms, false) });
  const [own, quoted] = (['own', 'quoted'] as const).map((key) => fluctuationsOfSum(known.map((term) => term[key])));
  const gamma = known.some(({ result }) => result.summary.errors === 'gamma');

  const findings: Partial<Findings>[] = [];
  const joint = jointVariance(known, own, gamma);
  if (joint) {
    const others = terms.filter(({ result }) => !known.some((term) => term.result === result));
    const factor = Math.sqrt(
      joint.variance + sum(others.map(({ weight, error }) => square((weight * error) / independent))),
    );
    findings.push(describeFactor(factor, independent, joint.significant));
  }
  const tested = own && !gamma ? testIndependence(own.shares, own.binning) : {};
  if (own && quoted) {
    const { summary, tables } = describeBins(own.binning);
    const shares = Array.from(quoted.shares, (share) => ({ value: share * independent }));
    findings.push(tested, testChains(value, scaled(own, independent).shares, own.binning), {
      summary: 'replicas' in summary ? { replicas: summary.replicas } : {},
      tables: { ...tables, shares },
    });
  }
  return mergeFindings(...findings, { warnings: inheritedWarnings(terms, tested.summary?.autocorrelated === true) });
}
