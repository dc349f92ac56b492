/** How one quantity of a stored result fluctuates, where that result is not made of others. */
import { binRows, configurationKeys } from '../data/configurations.js';
import { binningOf, samplesOf, type Result } from '../data/result.js';
import { unsampledError, unsampledOf, type Unsampled } from '../data/unsampled.js';
import { square } from '../powers.js';
import { errorShares } from '../statistics/resampling.js';
import { bootstrapShares, SAMPLES_PER_BIN } from './bootstrap-shares.js';
import { errorOn, type Bin, type Series } from './ensemble.js';

/** Where a study's configurations lie in another's numbering of the same ensemble: a chain and a trajectory. */
export type Renumbering = Record<string, [string, number]>;

export interface Fitted {
  /** Absent without samples: for a constant, or a fit of means and errors. */
  series?: Series;
  shifts: Unsampled;
  /** The part of its error that neither explains. It is taken as independent of all else. */
  rest: number;
}

/** Less of a variance than this is rounding. */
const ROUNDING = 1e-9;

const at = (within: unknown, path: string) =>
  path
    .split('.')
    .reduce((one, key) => (one && Object.hasOwn(one, key) ? (one as Record<string, unknown>)[key] : undefined), within);

/** A number of a summary with its error, by a path such as `points.0.q2`. Undefined where there is no such pair. */
export function numberAt({ summary }: Result, path: string) {
  const value = at(summary, path);
  const error = at(summary, path === 'value' ? 'error' : `${path}Error`);
  return typeof value === 'number' && typeof error === 'number' ? { value, error } : undefined;
}

/** The paths of all the numbers with errors in a summary. */
export const pathsIn = (within: unknown, prefix = ''): string[] =>
  Object.entries(typeof within === 'object' && within ? within : {}).flatMap(([key, inner]) =>
    typeof inner === 'number' && typeof at(within, `${key}Error`) === 'number'
      ? [prefix + key]
      : pathsIn(inner, `${prefix}${key}.`),
  );

function seriesOf(of: Result, path: string, value: number, renumbering?: Renumbering): Series | undefined {
  const binning = binningOf(of);
  const method = String(of.summary.errors);
  const samples: Float64Array | undefined = samplesOf(of)[path];
  const jackknife = of.details[`jackknife.${path}`]?.data ?? (method === 'bootstrap' ? undefined : samples);
  if (!binning || !(jackknife || samples)) return undefined;
  const places = configurationKeys(binning).map(
    (key, row) => renumbering?.[key] ?? ([binning.replicas?.[row] ?? '', binning.trajectories[row]] as const),
  );
  const bins: Bin[] = binRows(binning).map((rows) => rows.map((row) => places[row]));
  return {
    bins,
    scheme: JSON.stringify([bins, method, of.summary.seed, samples?.length]),
    method,
    shares: jackknife
      ? errorShares(Float64Array.from(jackknife))
      : bootstrapShares(samples, bins.length, Number(of.summary.seed)),
    isRough: !jackknife && samples.length < SAMPLES_PER_BIN * bins.length,
    deviations: (samples ?? new Float64Array()).map((sample) => sample - value),
  };
}

export function fittedOf(of: Result, path: string, renumbering?: Renumbering): Fitted {
  const { value = NaN, error = NaN } = numberAt(of, path) ?? {};
  const series = seriesOf(of, path, value, renumbering);
  const shifts = unsampledOf(of, path);
  const explained = Math.hypot(series ? errorOn([[1, series]]) : 0, unsampledError(shifts));
  const left = error > 0 ? 1 - square(explained / error) : 0;
  // In another numbering, the Γ method may see other distances; that is no further source of error.
  return { series, shifts, rest: left > ROUNDING && !(series && renumbering) ? error * Math.sqrt(left) : 0 };
}
