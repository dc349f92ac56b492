/** What a many-state fit says of itself: its priors, where they decide, and each correlator divided by the fit. */
import type { Findings, Row } from '../data/result.js';
import { errorOf } from '../observable/covariance.js';
import { shiftsFrom, type Observable } from '../observable/observable.js';
import { square } from '../powers.js';
import { norm, type Resampling } from '../statistics/resampling.js';
import type { Weighting } from '../statistics/weights.js';
import type { FitSequence, Settled } from './fit.js';
import { amplitudeName, energyName, levelsOf, type Level } from './model.js';
import { asFitted } from './priors.js';
import { scanStates } from './scan.js';
import { modelAt } from './search.js';

/** The priors decide a quantity if their widths give over this share of its variance. */
const DECIDED = 0.5;
/** A parameter that lies more widths than this from its prior contradicts it. */
const CONTRADICTED = 3;

function ratioRows({ particles, correlators, priors, solution }: Settled, resampling: Resampling): Row[] {
  const everywhere = correlators.map((one) => ({ ...one, fitted: one.points }));
  const { model, start } = modelAt(particles, everywhere, priors, solution);
  const values = model.values(start);
  return correlators
    .flatMap(({ points, fitted }, correlator) => points.map((point) => ({ ...point, correlator, fitted })))
    .map(({ t, y, correlator, fitted }, row) => ({
      ...{ correlator, t, value: y[0] / values[row], error: resampling.standardError(y) / Math.abs(values[row]) },
      fitted: Number(fitted.some((point) => point.t === t)),
    }))
    .filter(({ value, error }) => Number.isFinite(value + error));
}

/** A lowest state that no operator sees, under one that is plainly seen, has probably been fitted to noise. */
function spuriousWarnings({ particles, correlators, parameter }: Settled): string[] {
  const ends = correlators.flatMap(({ source, sink }) => [source, sink]);
  const significance = (level: Level) => {
    const own = ends.filter(({ particle }) => particle === level.particle);
    const amplitudes = own.map(({ operator }) => parameter(amplitudeName(level, operator)));
    return Math.max(...amplitudes.map((one) => Math.abs(one.value) / errorOf(one)));
  };
  return particles
    .flatMap(levelsOf)
    .filter((level) => level.n === 1 && significance(level) > 5 && significance({ ...level, n: 0 }) < 2)
    .map((level) => energyName({ ...level, n: 0 }))
    .map(
      (name) =>
        `${name} may be no real state: its amplitudes are consistent with zero; take fewer states, or give it a prior`,
    );
}

/** Any of `quantities` may be listed as decided by the priors; those that are `chief` draw a warning. */
export function describeStates(
  found: Settled,
  quantities: Record<string, Observable>,
  chief: string[],
  resampling: Resampling,
): Findings {
  const { priors, solution, fit, priorChi2 } = found;
  const used = [...priors].filter(([name]) => solution.values.has(name));
  const shareOf = (one: Observable) => square(norm(shiftsFrom(one, 'priors')) / errorOf(one));
  const decided = Object.keys(quantities).filter((name) => shareOf(quantities[name]) > DECIDED);
  const contradicted = used.flatMap(([name, prior]) => {
    const { value, error } = asFitted(prior);
    const pull = Math.abs((solution.values.get(name) as number) - value) / error;
    return pull > CONTRADICTED
      ? [`${name} lies ${pull.toFixed(1)} widths from its prior, which the data contradict; widen it under priors`]
      : [];
  });
  const warnings = decided
    .filter((name) => chief.includes(name))
    .map(
      (name) =>
        `the priors, more than the data, decide ${name === 'value' ? 'the result' : name}: their widths give ` +
        `${Math.round(100 * shareOf(quantities[name]))}% of its variance; start earlier, take fewer states, or check the priors`,
    );
  return {
    summary: {
      priors: Object.fromEntries(used.map(([name, { value, error, given }]) => [name, { value, error, given }])),
      priorChi2,
      decidedByPriors: decided,
      ...(fit.cutModes ? { cutModes: fit.cutModes } : {}),
    },
    tables: { ratio: ratioRows(found, resampling) },
    warnings: [...warnings, ...contradicted, ...spuriousWarnings(found)],
  };
}

export function describeScans(
  sequences: FitSequence[],
  weighting: Weighting,
  resampling: Resampling,
): Partial<Findings> {
  const scans = sequences.map((sequence) => scanStates(sequence, weighting, resampling));
  const table = (which: 'byStart' | 'byStates') =>
    scans.flatMap((scan, particle) => scan[which].map((row) => ({ particle, ...row })));
  return {
    tables: { energiesByStart: table('byStart'), energiesByStates: table('byStates') },
    warnings: scans.flatMap(({ warnings }) => warnings),
  };
}
