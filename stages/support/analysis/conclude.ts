/** From an analysis to a stored result: errors, fit quality, and the warnings that apply to every fit. */
import type { Json } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import { tableDatasets, type Result, type Row } from '../data/result.js';
import { errorOfError, mergedError } from '../statistics/autocorrelation.js';
import { pValue } from '../statistics/chi-square.js';
import { errorShares, type Resampling, type Sampled } from '../statistics/resampling.js';
import type { Description } from './estimator.js';

const FEW_BINS = 10;
/** The share of bootstrap samples that may fail before the percentiles are in doubt. */
const LOST_SAMPLES = 0.02;

type Quality = Description['fit'];

function qualityKeys(fit: Quality): Record<string, Json> {
  if (!fit) return {};
  const { chi2, dof, range, correlated, exact } = fit;
  return { chi2, dof, pValue: dof > 0 && !exact ? pValue(chi2, dof) : null, range, correlated };
}

export function qualityWarnings(fit: Quality, bins: number): string[] {
  if (!fit) return [];
  const { chi2, dof, slices } = fit;
  if (fit.exact) return ['the data are the same in every bin: there is no error, and χ² cannot judge the fit'];
  const warnings = [];
  const p = dof > 0 ? pValue(chi2, dof) : 1;
  if (p < 0.05)
    warnings.push(
      `poor fit: χ²/dof = ${(chi2 / dof).toFixed(2)} (p ${p < 0.001 ? '< 0.001' : `= ${p.toFixed(3)}`}); try another range`,
    );
  if (fit.correlated && bins < 5 * slices)
    warnings.push(`${bins} bins determine the covariance of ${slices} time slices poorly; compare correlated: false`);
  return warnings;
}

/** The error with neighbouring bins merged, while at least four remain. */
function errorsByBinSize(shares: Float64Array, size: number): Row[] {
  const rows = [];
  for (let merged = 1; merged === 1 || shares.length >= 4 * merged; merged *= 2) {
    const [bins, error] = [Math.floor(shares.length / merged), mergedError(shares, merged)];
    rows.push({ size: size * merged, bins, error, errorOfError: error * errorOfError(bins) });
  }
  return rows;
}

function binWarnings(byBinSize: Row[], dropped: number[]): string[] {
  const [{ bins, size, error }] = byBinSize;
  const warnings = [];
  if (bins < FEW_BINS && error > 0)
    warnings.push(`only ${bins} bins: the error is itself uncertain by ${Math.round(100 * errorOfError(bins))}%`);
  // Merged bins share their data with the unmerged ones, so the ratio of the errors scatters less than either.
  const grown = byBinSize.findLast((row) => {
    const scatter = Math.sqrt(errorOfError(row.bins) ** 2 - errorOfError(bins) ** 2);
    return row.bins >= 8 && row.error > error * (1 + Math.max(0.15, 3 * scatter));
  });
  if (grown)
    warnings.push(
      `the error is still growing with the bin size: by ${Math.round(100 * (grown.error / error - 1))}% ` +
        `from ${size} to ${grown.size}; use larger bins`,
    );
  if (dropped.length > 0) {
    const which = dropped.length > 1 ? `trajectories ${dropped[0]} to ${dropped.at(-1)}` : `trajectory ${dropped[0]}`;
    warnings.push(`dropped ${dropped.length} of the configurations (${which}), too few to fill a bin of ${size}`);
  }
  return warnings;
}

function bootstrapWarnings(samples: Float64Array): string[] {
  const lost = samples.filter((x) => !Number.isFinite(x)).length;
  const message = `the fit fails on ${lost} of ${samples.length} bootstrap samples`;
  if (lost > LOST_SAMPLES * samples.length) throw new Failure(`${message}; move the range or add configurations`);
  return lost > 0 ? [`${message}, which are left out`] : [];
}

/** `name` and `nameError` for each quantity; null where the data do not determine it. */
export function withErrors(quantities: Record<string, Sampled>, resampling: Resampling) {
  const entries = Object.entries(quantities).flatMap(([name, quantity]): [string, number | null][] => {
    const defined = resampling.isDefined(quantity);
    return [
      [name, defined ? quantity[0] : null],
      [`${name}Error`, defined ? resampling.error(quantity) : null],
    ];
  });
  return Object.fromEntries(entries);
}

export function conclude(
  type: string,
  { value, resampling }: { value: Sampled; resampling: Resampling },
  { fit, warnedOfFit, quantities = {}, resampled, summary, tables, warnings }: Description,
  { trajectories, size }: Pick<Binned, 'trajectories' | 'size'>,
): Result {
  const { bins } = resampling;
  const [used, dropped] = [trajectories.slice(0, bins * size), trajectories.slice(bins * size)];
  const samples = resampling.samples(value);
  const jackknife = resampling.jackknife(value);
  const byBinSize = errorsByBinSize(errorShares(jackknife), size);
  const interval = resampling.bootstrap && resampling.interval(value);
  const others = Object.entries({ ...quantities, ...resampled })
    .filter(([, quantity]) => resampling.isDefined(quantity))
    .map(([name, quantity]) => [name, resampling.samples(quantity)] as const);
  return {
    type,
    summary: {
      value: value[0],
      error: resampling.error(value),
      ...(interval && { errorPlus: interval.plus, errorMinus: interval.minus }),
      ...qualityKeys(fit),
      ...withErrors(quantities, resampling),
      ...summary,
      errors: interval ? 'bootstrap' : 'jackknife',
      ...(resampling.bootstrap && { seed: resampling.bootstrap.seed }),
      configurations: used.length,
      bin: size,
      bins,
      dropped,
      warnings: [
        ...(warnedOfFit ? [] : qualityWarnings(fit, bins)),
        ...warnings,
        ...binWarnings(byBinSize, dropped),
        ...bootstrapWarnings(samples),
      ],
    },
    samples,
    details: tableDatasets({
      errorByBinSize: byBinSize,
      ...tables,
      configurations: used.map((trajectory, k) => ({ trajectory, bin: Math.floor(k / size) })),
      jackknife: Array.from(jackknife, (x) => ({ value: x })),
      resampled: Array.from(samples, (_, k) => Object.fromEntries(others.map(([name, all]) => [name, all[k]]))),
    }),
  };
}
