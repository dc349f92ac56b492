/**
 * All the results that a derived one is made of. Each derived result stores its derivatives by the quantities that it
 * uses, so the chain rule leads from any quantity down to fits and constants, and no correlation is lost on the way.
 */
import { z } from 'zod';
import { groupBy } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { suggest } from '../../../schemas/nearest.js';
import type { Result } from '../data/result.js';
import { CAUSES } from '../data/unsampled.js';
import { dot, norm, sum } from '../statistics/resampling.js';
import { covarianceOn, errorOn, type Combination } from './ensemble.js';
import { fittedOf, numberAt, pathsIn, type Fitted } from './fitted.js';

/** A number with an error: the place of its result among the ancestors, and its path in that one's summary. */
const use = z.object({ result: z.int(), path: z.string() });
export type Use = z.infer<typeof use>;

/** Places stand for names, which stay out of recipes. Two constants of one value are two ancestors. */
export const lineageParams = z.object({
  ancestors: z.array(
    z.object({
      uses: z.array(use),
      /** Of a fit. Equal numbers are one ensemble. */
      ensemble: z.int().optional(),
      renumbering: z.record(z.string(), z.tuple([z.string(), z.int()])).optional(),
    }),
  ),
  uses: z.array(use),
});
export type LineageParams = z.infer<typeof lineageParams>;

/** A quantity of an ancestor, as far as it fluctuates by itself. */
export type Root = Fitted & Use & { ensemble?: number };

/** A quantity's derivatives by the roots. */
export type Dependence = Map<Root, number>;

/** Something that fluctuates independently of all else: an ensemble, a constant, or the priors of one fit. */
export type Source = { ensemble: number } | { result: number; cause?: string };

export function combined(factors: ArrayLike<number>, parts: Dependence[]): Dependence {
  const total: Dependence = new Map();
  for (const [k, part] of parts.entries())
    for (const [root, slope] of part) total.set(root, (total.get(root) ?? 0) + factors[k] * slope);
  return total;
}

export const rootsOf = (quantities: Dependence[]) => [...new Set(quantities.flatMap((one) => [...one.keys()]))];

export const seriesIn = (quantity: Dependence, roots: Root[]): Combination =>
  roots.flatMap((root): Combination => {
    const slope = quantity.get(root);
    return slope && root.series ? [[slope, root.series]] : [];
  });

interface Part {
  source: Source;
  error(quantity: Dependence): number;
  covariance(quantities: Dependence[]): number[][];
}

function independentPart(source: Source, shiftsOf: (quantity: Dependence) => Float64Array): Part {
  const products = (all: Float64Array[]) => all.map((a) => all.map((b) => dot(a, b)));
  return { source, error: (one) => norm(shiftsOf(one)), covariance: (all) => products(all.map(shiftsOf)) };
}

/** The sources that any of these quantities depends on. */
export function partsOf(quantities: Dependence[]): Part[] {
  const roots = rootsOf(quantities);
  const sampled = roots.filter(({ series }) => series);
  const ensembles = [...groupBy(sampled, ({ ensemble = 0 }) => ensemble)].map(([ensemble, some]): Part => ({
    source: { ensemble },
    error: (one) => errorOn(seriesIn(one, some)),
    covariance: (all) => covarianceOn(all.map((one) => seriesIn(one, some))),
  }));
  const others = [...groupBy(roots, ({ result }) => result)].flatMap(([result, some]) => [
    ...CAUSES.flatMap((cause) => {
      const like = some.find(({ shifts }) => shifts[cause])?.shifts[cause];
      const shiftAt = (one: Dependence, k: number) =>
        sum(some.map((root) => (one.get(root) ?? 0) * (root.shifts[cause]?.[k] ?? 0)));
      return like ? [independentPart({ result, cause }, (one) => like.map((_, k) => shiftAt(one, k)))] : [];
    }),
    ...(some.some(({ rest }) => rest > 0)
      ? [independentPart({ result }, (one) => Float64Array.from(some, (root) => (one.get(root) ?? 0) * root.rest))]
      : []),
  ]);
  return [...ensembles, ...others];
}

export const errorOf = (quantity: Dependence) =>
  norm(Float64Array.from(partsOf([quantity]), (part) => part.error(quantity)));

export function covarianceOf(quantities: Dependence[]): number[][] {
  const parts = partsOf(quantities).map((part) => part.covariance(quantities));
  return quantities.map((_, j) => quantities.map((_, k) => sum(parts.map((matrix) => matrix[j][k]))));
}

export class Lineage {
  private readonly known = new Map<string, Dependence>();
  /** Of each quantity that the derived result itself uses. */
  readonly values: number[];
  readonly dependences: Dependence[];

  constructor(
    readonly params: LineageParams,
    readonly results: Result[],
  ) {
    this.values = params.uses.map(({ result, path }) => {
      const found = numberAt(results[result], path);
      if (found) return found.value;
      const others = suggest(path, pathsIn(results[result].summary), 'It has');
      throw new Failure(
        `the formula names ${path} of a ${results[result].type}, which has no such number with an error${others}`,
      );
    });
    this.dependences = params.uses.map((one) => this.dependenceOf(one));
  }

  private dependenceOf(one: Use): Dependence {
    const key = `${one.result} ${one.path}`;
    const dependence = this.known.get(key) ?? this.follow(one);
    this.known.set(key, dependence);
    return dependence;
  }

  private follow({ result, path }: Use): Dependence {
    const of = this.results[result];
    const { uses, ensemble, renumbering } = this.params.ancestors[result];
    const own = of.details[`ownError.${path}`]?.data[0];
    if (own === undefined) return new Map([[{ ...fittedOf(of, path, renumbering), result, path, ensemble }, 1]]);
    const inherited = combined(
      of.details[`derivatives.${path}`]?.data ?? [],
      uses.map((one) => this.dependenceOf(one)),
    );
    return own > 0 ? inherited.set({ result, path, shifts: {}, rest: own }, 1) : inherited;
  }
}
