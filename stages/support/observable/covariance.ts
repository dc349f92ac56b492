/**
 * Errors and covariances of observables. This is the only rule for bins, strides and the Γ method: on each ensemble,
 * add the fluctuations of each configuration first, and bin afterwards. Ensembles and sources add in quadrature.
 */
import { groupBy } from '../../../schemas/collections.js';
import { gammaError, gammaMethod } from '../statistics/gamma.js';
import { dot, norm, type Resampling } from '../statistics/resampling.js';
import { blocksFor, type Blocks } from './blocks.js';
import { commonResampling, resamplingsOf, type IndependentSource, type Observable } from './observable.js';

/** How an observable fluctuates along the Markov chains of one ensemble. */
export interface History extends Omit<Blocks, 'fluctuationsOf'> {
  /** One for each block. If the blocks are independent, their squares add up to the variance. */
  fluctuations: Float64Array;
}

/** The resamplings on which any of the observables varies at all, by ensemble. */
function byEnsemble(observables: Observable[]): Map<number, Resampling[]> {
  const varies = (resampling: Resampling) =>
    observables.some(({ value, samples }) => samples.get(resampling)?.some((x) => x !== value));
  const all = resamplingsOf(observables);
  return groupBy(all.length > 1 ? all.filter(varies) : all, ({ origin }) => origin.ensemble);
}

function historyOn(observable: Observable, resamplings: Resampling[]): History {
  const { fluctuationsOf, ...blocks } = blocksFor(resamplings);
  return { ...blocks, fluctuations: fluctuationsOf(observable) };
}

export const historiesOf = (observable: Observable) =>
  Array.from(byEnsemble([observable]).values(), (resamplings) => historyOn(observable, resamplings));

/** By the method of the fits if they all have the same bins and method; else in blocks, and by the Γ method if any fit is. */
function ensembleError(observable: Observable, resamplings: Resampling[]): number {
  const [first] = resamplings;
  const sampled = observable.samples.get(first);
  if (resamplings.length === 1 && sampled) return first.error(sampled);
  const { fluctuations, chains, usesGamma } = historyOn(observable, resamplings);
  return usesGamma ? gammaError(fluctuations, chains) : norm(fluctuations);
}

export type ErrorPart = { error: number } & ({ ensemble: number } | { source: IndependentSource });

/** The independent parts of an error. */
export const errorParts = (observable: Observable): ErrorPart[] => [
  ...Array.from(byEnsemble([observable]), ([ensemble, some]) => ({ ensemble, error: ensembleError(observable, some) })),
  ...Array.from(observable.shifts, ([source, shifts]) => ({ source, error: norm(shifts) })),
];

export const errorOf = (observable: Observable) =>
  norm(Float64Array.from(errorParts(observable), ({ error }) => error));

const errorFromSources = ({ shifts }: Observable) => norm(Float64Array.from(shifts.values(), norm));

/** The error of a fitted quantity in tables and plots, which are computed without the bootstrap samples. */
export function plottedError(observable: Observable): number {
  const errors = Array.from(observable.samples, ([resampling, sampled]) => resampling.standardError(sampled));
  return Math.hypot(...errors, errorFromSources(observable));
}

/** The value and the error as a summary gives them, with the error on each side if the samples are a bootstrap's. */
export function valueAndErrors(observable: Observable) {
  const quoted = { value: observable.value, error: errorOf(observable) };
  const resampling = commonResampling([observable]);
  const sampled = resampling && observable.samples.get(resampling);
  if (!sampled || !resampling.bootstrap) return quoted;
  const { plus, minus } = resampling.interval(sampled);
  const rest = errorFromSources(observable);
  const widened = (side: number) => (rest > 0 ? Math.hypot(side, rest) : side);
  return { ...quoted, errorPlus: widened(plus), errorMinus: widened(minus) };
}

/** What one ensemble or one source adds to the covariance of some observables. */
export interface CovariancePart {
  /** The places of the observables that depend on it. The rows and columns of `matrix` are these. */
  members: number[];
  matrix: number[][];
  /** For an ensemble: the members' fluctuations in common blocks, and how many independent blocks those are worth. */
  sampled?: { fluctuations: Float64Array[]; independentBlocks: number };
}

function products(vectors: Float64Array[]): number[][] {
  const matrix = vectors.map(() => vectors.map(() => 0));
  for (const [j, vector] of vectors.entries())
    for (let k = 0; k <= j; k++) matrix[j][k] = matrix[k][j] = dot(vector, vectors[k]);
  return matrix;
}

/** Each member keeps its own error, and their correlations are taken from blocks that are common to all. */
function ensemblePart(observables: Observable[], ensemble: number, resamplings: Resampling[]): CovariancePart {
  const members = [...observables.keys()].filter((k) => resamplings.some((one) => observables[k].samples.has(one)));
  const { fluctuationsOf, chains, usesGamma } = blocksFor(resamplings);
  const plain = members.map((k) => fluctuationsOf(observables[k]));
  const fluctuations = plain.map((series, k) => {
    const observable = observables[members[k]];
    const own = byEnsemble([observable]).get(ensemble);
    const size = norm(series);
    const scale = own && size > 0 ? ensembleError(observable, own) / size : 0;
    return series.map((x) => x * scale);
  });
  const inflation = usesGamma ? meanInflation(plain, chains) : 1;
  const independentBlocks = chains.flat().length / inflation;
  return { members, matrix: products(fluctuations), sampled: { fluctuations, independentBlocks } };
}

/** The Γ method's 2 τ_int for several series together, each scaled to the same size. */
function meanInflation(all: Float64Array[], chains: Blocks['chains']): number {
  const units = all.map((series) => {
    const size = norm(series) || 1;
    return series.map((x) => x / size);
  });
  return gammaMethod(units, chains).inflation;
}

export function covarianceParts(observables: Observable[]): CovariancePart[] {
  const ofEnsembles = Array.from(byEnsemble(observables), ([ensemble, some]) =>
    ensemblePart(observables, ensemble, some),
  );
  const entries = observables.flatMap((one, member) =>
    Array.from(one.shifts, ([source, shifts]) => ({ member, source, shifts })),
  );
  const ofSources = Array.from(groupBy(entries, ({ source }) => source).values(), (some) => ({
    members: some.map(({ member }) => member),
    matrix: products(some.map(({ shifts }) => shifts)),
  }));
  return [...ofEnsembles, ...ofSources];
}

/** The sum of the parts, for `count` observables. */
export function totalCovariance(parts: CovariancePart[], count: number): number[][] {
  const total = Array.from({ length: count }, () => Array<number>(count).fill(0));
  for (const { members, matrix } of parts)
    for (const [j, row] of members.entries())
      for (const [k, column] of members.entries()) total[row][column] += matrix[j][k];
  return total;
}

export const covarianceOf = (observables: Observable[]) =>
  totalCovariance(covarianceParts(observables), observables.length);
