/** The numbers of other results that a derived result uses, as observables. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { suggest } from '../../../schemas/nearest.js';
import type { Result } from '../data/result.js';
import { ObservableReader } from '../observable/artifact.js';
import { independent, type Observable } from '../observable/observable.js';

/** Places stand for names, which stay out of recipes. */
export const derivedParams = z.object({
  /** Every result that this one is made of, directly or not. Two constants of one value are two ancestors. */
  ancestors: z.array(
    z.object({
      /** Of a fit. Equal numbers are one ensemble. */
      ensemble: z.int().optional(),
      /** Set for a variant, which is no result but only a source of error. */
      isVariant: z.literal(true).optional(),
      renumbering: z.record(z.string(), z.tuple([z.string(), z.int()])).optional(),
    }),
  ),
  /** For each of the input `results`: the places of its own ancestors among these, and then its own place. */
  places: z.array(z.array(z.int())),
  /** The numbers that are used: one of the input `results`, and a path in its summary. */
  uses: z.array(z.object({ result: z.int(), path: z.string() })),
  /** Set if fits of one ensemble come from measurements whose configurations cannot be matched, with the reason. */
  unmatched: z.enum(['disjoint', 'unnumbered']).optional(),
});
export type DerivedParams = z.infer<typeof derivedParams>;

/** What a path with dots leads to in a summary. */
export const valueAt = (within: unknown, path: string) =>
  path
    .split('.')
    .reduce((one, key) => (one && Object.hasOwn(one, key) ? (one as Record<string, unknown>)[key] : undefined), within);

/** The paths of all the numbers with errors in a summary. */
export const pathsIn = (within: unknown, prefix = ''): string[] =>
  Object.entries(typeof within === 'object' && within ? within : {}).flatMap(([key, inner]) =>
    typeof inner === 'number' && typeof valueAt(within, `${key}Error`) === 'number'
      ? [prefix + key]
      : pathsIn(inner, `${prefix}${key}.`),
  );

/** A number that has an error but is no stored observable, such as a gain or τ_int. */
function fromSummary({ type, summary }: Result, path: string, ancestor: number): Observable {
  const value = valueAt(summary, path);
  const error = valueAt(summary, path === 'value' ? 'error' : `${path}Error`);
  const paths = pathsIn(summary);
  if (typeof value !== 'number' || typeof error !== 'number') {
    const others = suggest(path, paths, 'It has');
    throw new Failure(`the formula names ${path} of a ${type}, which has no such number with an error${others}`);
  }
  // The places of stored sources are never negative, so these cannot be mistaken for them.
  const place = -2 - paths.indexOf(path);
  return independent(value, error, { lacksSamples: true, storedAt: { ancestor, place } });
}

export function usedObservables({ ancestors, places, uses }: DerivedParams, results: Result[]): Observable[] {
  const reader = new ObservableReader(ancestors);
  const stored = results.map((result, k) => reader.read(result, places[k]));
  return uses.map(({ result, path }) => {
    const ownPlace = places[result][places[result].length - 1];
    return stored[result].get(path) ?? reader.withKnownSources(fromSummary(results[result], path, ownPlace));
  });
}
