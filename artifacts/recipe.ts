/** The whole caching rule: a stage runs when, and only when, the store has no record under its recipe's key. */
import type { Json } from '../schemas/artifact.js';
import type { ByInput, Digest, Recipe, RecipeKey } from '../schemas/record.js';
import { digestText, sortedEntries } from './digest.js';

/** JSON with sorted keys, so that equal values give equal text. A key whose value is undefined is left out. */
export function canonicalJson(value: Json | undefined): string {
  if (typeof value === 'number') {
    if (!Number.isFinite(value)) throw new Error(`${value} cannot be in a recipe`);
    return String(value);
  }
  if (typeof value !== 'object' || value === null) return JSON.stringify(value ?? null);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  const entries: string[] = [];
  for (const name of Object.keys(value).sort())
    if (value[name] !== undefined) entries.push(`${JSON.stringify(name)}:${canonicalJson(value[name])}`);
  return `{${entries.join()}}`;
}

/** A recipe without its inputs. */
export type StageSetting = Omit<Recipe, 'inputs'>;

export const serialiseSetting = ({ stage, version, params }: StageSetting) => canonicalJson({ stage, version, params });

export const keyOfSetting = (serialisedSetting: string, inputs: ByInput<Digest>) =>
  digestText(serialisedSetting + JSON.stringify(sortedEntries(inputs))) as RecipeKey;

export const keyOfRecipe = (recipe: Recipe) => keyOfSetting(serialiseSetting(recipe), recipe.inputs);
