/** What an observable's fluctuations along its Markov chains say about its error, whether it is fitted or derived. */
import { quotedChance } from '../analysis/quality.js';
import { mergeFindings, type Findings } from '../data/result.js';
import { square } from '../powers.js';
import { errorOfError, evidentInflation, sufficientBinSize } from '../statistics/autocorrelation.js';
import { stepOf, type Chains } from '../statistics/chains.js';
import { gammaMethod, sumsAround } from '../statistics/gamma.js';
import { compareChains } from '../statistics/replicas.js';
import { isUncertain, norm, sum } from '../statistics/resampling.js';
import { errorParts, historiesOf, type History } from './covariance.js';
import type { Observable } from './observable.js';

const FEW_BINS = 10;
/** Below this many τ_int of data, τ_int itself tends to come out too small. */
const LONG_CHAIN = 50;
/** The chance that sound chains are said to disagree. */
const DISAGREEMENT = 0.01;
/** The bins that are proposed leave the error at most this much too small, which draws no further warning. */
const SHORTFALL = 0.05;
/** An error that is too small by less than this factor needs no warning. */
const HARMLESS = 1.15;
/** A result's other quantities together draw a false warning this many times less often than its value does. */
const RARER = 5;
const MOST_NAMED = 4;

/** τ_int by the Γ method, in steps of the chains, and how it depends on the window. */
export function describeAutocorrelation(fluctuations: Float64Array, chains: Chains) {
  const found = gammaMethod([fluctuations], chains);
  const { tauInt, tauIntError, window, inflation, neighbours } = found;
  const sums = sumsAround(fluctuations, chains, found);
  const N = fluctuations.length;
  const evident = evidentInflation(fluctuations, chains) !== undefined;
  return {
    inflation,
    evident,
    errorOfError: norm(fluctuations) * Math.sqrt((inflation * (neighbours + 0.5)) / N),
    summary: { tauInt, tauIntError, tauIntTrajectories: tauInt * stepOf(chains), window },
    tables: {
      tauInt: sums.map((one) => ({ window: one.window, value: one.tauInt, error: one.tauIntError })),
      autocorrelation: sums.map((one) => ({ lag: one.window, value: one.rho })),
    },
    warnings: evident && isShort(N, inflation) ? [shortChain(N)] : [],
  };
}

const isShort = (count: number, inflation: number) => count < (LONG_CHAIN * inflation) / 2;

const shortChain = (count: number) =>
  `${count} configurations are few for their autocorrelation: τ_int and the error may well be larger; lengthen the chain`;

/** An observable's history on each ensemble, with that ensemble's share of its variance. None if it has no error. */
function weighedHistories(observable: Observable): (History & { share: number })[] {
  const parts = errorParts(observable);
  const error = norm(Float64Array.from(parts, (part) => part.error));
  if (!isUncertain({ value: observable.value, error })) return [];
  return historiesOf(observable).map((history) => {
    const part = parts.find((one) => 'ensemble' in one && one.ensemble === history.ensemble);
    return { ...history, share: square((part?.error ?? 0) / error) };
  });
}
type WeighedHistory = ReturnType<typeof weighedHistories>[number];

/**
 * The warning that an error takes too little account of autocorrelation, if it does. `tests` is the number of
 * observables among which the chance of a false warning is shared.
 */
function autocorrelationWarning(histories: WeighedHistory[], tests: number): string | undefined {
  const inflated = histories.flatMap((history) => {
    const inflation = evidentInflation(history.fluctuations, history.chains, tests * histories.length);
    return inflation === undefined ? [] : [{ ...history, inflation, excess: history.share * (inflation - 1) }];
  });
  const binned = inflated.filter(({ usesGamma }) => !usesGamma).sort((a, b) => b.excess - a.excess);
  const factor = Math.sqrt(1 + sum(binned.map(({ excess }) => excess)));
  if (factor > HARMLESS) {
    const [{ size, chains, inflation }] = binned;
    const merged = sufficientBinSize(inflation, SHORTFALL);
    const binsLeft = sum(chains.map(({ length }) => Math.floor(length / merged)));
    return (
      `the ${size > 1 ? 'bins' : 'configurations'} are autocorrelated: the error is still growing with the bin size, ` +
      `and is too small by a factor of about ${factor.toFixed(1)}; use errors: gamma` +
      (binsLeft >= FEW_BINS ? `, or bin: ${size * merged}` : '')
    );
  }
  const short = inflated.find(
    ({ usesGamma, fluctuations, chains, share }) =>
      usesGamma && share > 0.1 && isShort(fluctuations.length, gammaMethod([fluctuations], chains).inflation),
  );
  return short && shortChain(short.fluctuations.length);
}

/** Ensembles with few bins count by their shares of the variance (Welch and Satterthwaite). */
function fewBinsWarnings(histories: WeighedHistory[]): string[] {
  const dof = 1 / sum(histories.map(({ share, fluctuations }) => square(share) / (fluctuations.length - 1)));
  const bins = Math.round(dof + 1);
  if (!(bins < FEW_BINS)) return [];
  const fewest = Math.min(...histories.map(({ fluctuations }) => fluctuations.length));
  return [`only ${fewest} bins: the error is itself uncertain by ${Math.round(100 * errorOfError(bins))}%`];
}

/** The value from each chain alone, to first order, and whether the chains agree. */
function testChains(value: number, { fluctuations, chains, names }: History, tests: number): Partial<Findings> {
  const compared = compareChains(fluctuations, chains);
  if (!compared) return {};
  const { shifts, errors, pValue } = compared;
  const replicas = shifts.map((shift, k) => ({ value: value + shift, error: errors[k], bins: chains[k].length }));
  const pulls = shifts.map((shift, k) => shift / errors[k]);
  const lowest = names[pulls.indexOf(Math.min(...pulls))];
  const highest = names[pulls.indexOf(Math.max(...pulls))];
  const warning =
    `the chains disagree (${quotedChance(pValue)}): replica ${lowest} lies lowest and ${highest} highest; ` +
    'check that each is thermalised, and that they are of one ensemble';
  const warnings = pValue < DISAGREEMENT / tests ? [warning] : [];
  return { summary: { replicaPValue: pValue }, tables: { replicas }, warnings };
}

/** One warning for all the quantities that draw one. It gives the details of the first. */
function aboutQuantities(warnings: [name: string, warning: string | undefined][]): string[] {
  const drawn = warnings.filter(([, warning]) => warning !== undefined);
  if (drawn.length === 0) return [];
  const [[first, warning], ...others] = drawn;
  const named = others.slice(0, MOST_NAMED).map(([name]) => name);
  const more = others.length > MOST_NAMED ? ` and ${others.length - MOST_NAMED} more` : '';
  return [`for ${first}, ${warning}${others.length > 0 ? ` (likewise for ${named.join(', ')}${more})` : ''}`];
}

/**
 * Tests a result's value, and then its other quantities for whatever the value did not show. With `knowsAutocorrelation`
 * the result has its own account of the value's autocorrelation.
 */
export function diagnose(
  value: Observable,
  others: Record<string, Observable>,
  knowsAutocorrelation = false,
): Findings {
  const histories = weighedHistories(value);
  const autocorrelation = knowsAutocorrelation ? undefined : autocorrelationWarning(histories, 1);
  const byEnsemble = histories.map((history) => testChains(value.value, history, histories.length));
  const disagreements = byEnsemble.flatMap(({ warnings }) => warnings ?? []);

  const rest = Object.entries(others).map(([name, one]) => ({ name, one, histories: weighedHistories(one) }));
  const tests = RARER * rest.length;
  const disagreement = ({ one, histories }: (typeof rest)[number]) =>
    histories.flatMap((history) => testChains(one.value, history, tests * histories.length).warnings ?? [])[0];
  const warnings = [
    ...fewBinsWarnings(histories),
    ...(autocorrelation
      ? [autocorrelation]
      : aboutQuantities(rest.map(({ name, histories }) => [name, autocorrelationWarning(histories, tests)]))),
    ...(disagreements.length > 0 ? disagreements : aboutQuantities(rest.map((one) => [one.name, disagreement(one)]))),
  ];
  const takesBinsAsIndependent = historiesOf(value).some(({ usesGamma }) => !usesGamma);
  return mergeFindings(
    takesBinsAsIndependent && !knowsAutocorrelation
      ? { summary: { autocorrelated: autocorrelation !== undefined } }
      : {},
    byEnsemble.length === 1 ? { ...byEnsemble[0], warnings: [] } : {},
    { warnings },
  );
}
