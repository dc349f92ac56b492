/** The named results behind a derived result, and the stages of each ensemble behind those. */
import type { Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type Digest, type RecipeKey } from '../../schemas/record.js';
import { result, type Summary } from '../../stages/support/data/result.js';
import type { DerivedParams } from '../../stages/support/derived/inputs.js';
import type { Node, PlannedResult } from '../plan/graph.js';
import { labelled, type Labels } from '../plan/labels.js';
import { nameInLabel } from '../run/note-run.js';
import type { RecordedStage } from './provenance.js';

export interface DerivationInput {
  /** As the entry that uses it spells it, such as `A.mPi`. */
  name: string;
  /** Its place in the derivation. */
  place: number;
  /** The paths of the numbers that are used, other than its value. */
  quantities: string[];
}

export interface NamedResult {
  name: string;
  /** Absent for the study that was asked about. */
  study?: string;
  /** Its entry under `results`, with variables written out and defaults filled in. Older records have none. */
  entry?: Json;
  /** The key of its stage. An `external` has that of the result which it passes on. */
  key: RecipeKey;
  /** Absent if its file is not in the store. */
  result?: Summary;
  /** What a fit is made on. */
  ensemble?: string;
  inputs: DerivationInput[];
}

export interface Derivation {
  /** Each result once. The first is the one that was asked about. */
  derivation: NamedResult[];
  /** The keys of the stages behind the fits on each ensemble. */
  ensembles: { name: string; steps: RecipeKey[] }[];
}

/** A result as a study or a record defines it. Its inputs are looked up only when they are needed. */
interface Defined extends Pick<NamedResult, 'name' | 'study' | 'entry' | 'key'> {
  labels?: Labels;
  inputs(): { name: string; quantities: string[]; defined: Defined }[];
}

export const isDerived = ({ params }: Pick<RecordedStage, 'params'>) => 'uses' in params;

const derivedParamsOf = ({ params }: RecordedStage) => params as Partial<DerivedParams>;

const resultsUsedBy = ({ parents }: RecordedStage) => [parents.results ?? []].flat();

/** The summaries of those results among the steps whose files are in the store. */
export async function summariesOf(store: Store, steps: RecordedStage[]): Promise<Map<Digest, Summary>> {
  const summaries = new Map<Digest, Summary>();
  for (const { kind, output } of steps) {
    const found = kind === result.kind ? store.find(output, true) : undefined;
    if (found) summaries.set(output, result.decode(await store.read(found)).summary);
  }
  return summaries;
}

export function definedByStudy(planned: PlannedResult, keyOf: (node: Node) => RecipeKey | undefined): Defined {
  const { name, study, entry, inputs } = planned.definition;
  // A formula reads the original of an external directly, so the external's own stage may not have run.
  const keyBehind = ({ node, original }: PlannedResult): RecipeKey =>
    original ? keyBehind(original) : (keyOf(node) as RecipeKey);
  return {
    name,
    study,
    entry,
    key: keyBehind(planned),
    labels: planned,
    inputs: () => inputs.map(({ result, ...input }) => ({ ...input, defined: definedByStudy(result, keyOf) })),
  };
}

/** With the names and the entries of the study that first made each record. */
function definedByRecord(step: RecordedStage, steps: Map<RecipeKey, RecordedStage>): Defined {
  const { key, definition } = step;
  const { uses = [] } = derivedParamsOf(step);
  const inputs = () =>
    resultsUsedBy(step).flatMap((parentKey, place) => {
      const parent = steps.get(parentKey);
      if (!parent) return [];
      const quantities = uses.flatMap(({ result, path }) => (result === place && path !== 'value' ? path : []));
      const name = definition?.inputs?.[place] ?? nameInLabel(parent);
      return { name, quantities, defined: definedByRecord(parent, steps) };
    });
  return { name: nameInLabel(step), study: definition?.study, entry: definition?.entry, key, inputs };
}

/** For each fit behind a derived stage, the number that this stage gives its ensemble. */
function ensemblesOfFits(root: RecordedStage, steps: Map<RecipeKey, RecordedStage>): Map<RecipeKey, number> {
  const { ancestors = [] } = derivedParamsOf(root);
  const ensembles = new Map<RecipeKey, number>();
  const seen = new Set<RecipeKey>();
  /** `amongRoots` has the places of the step's own ancestors among those of the root. */
  function visit(step: RecordedStage, amongRoots: number[]): void {
    for (const [input, key] of resultsUsedBy(step).entries()) {
      const places = derivedParamsOf(step).places?.[input].map((place) => amongRoots[place]);
      const parent = steps.get(key);
      if (!places || !parent || seen.has(key)) continue;
      seen.add(key);
      const { ensemble } = ancestors[places[places.length - 1]];
      if (ensemble === undefined) visit(parent, places);
      else ensembles.set(key, ensemble);
    }
  }
  visit(root, [...ancestors.keys()]);
  return ensembles;
}

/** These stages and all that they read, in the order of `steps`. */
function stagesBehind(keys: RecipeKey[], steps: RecordedStage[]): RecipeKey[] {
  const wanted = new Set<string>(keys);
  const isWanted = ({ key, output }: RecordedStage) => wanted.has(key) || wanted.has(output);
  for (const step of steps.toReversed()) {
    if (!isWanted(step)) continue;
    for (const input of [...listInputs(step.parents), ...Object.values(step.aids ?? {})]) wanted.add(input);
  }
  return steps.filter(isWanted).map(({ key }) => key);
}

/**
 * Undefined unless the last of the steps is a derived result. `planned` is that result in its study; without it, the
 * names come from the records.
 */
export function derivationOf(
  steps: RecordedStage[],
  summaries: Map<Digest, Summary>,
  planned?: Defined,
): Derivation | undefined {
  const root = steps[steps.length - 1];
  if (!isDerived(root)) return undefined;
  const byKey = new Map(steps.map((step) => [step.key, step]));
  const first = planned ?? definedByRecord(root, byKey);
  const numbers = ensemblesOfFits(root, byKey);
  const nameOf = (ensemble: number) => first.labels?.sources?.ensembles[ensemble] ?? `ensemble ${ensemble + 1}`;

  const derivation: NamedResult[] = [];
  const places = new Map<string, number>();
  function add({ name, study, entry, key, labels, inputs }: Defined): number {
    // What a variant does not change is one result with that of the study itself.
    const identity = JSON.stringify([key, name, entry]);
    const known = places.get(identity);
    if (known !== undefined) return known;
    const summary = summaries.get(byKey.get(key)?.output as Digest);
    const result = summary && labelled({ summary }, labels).summary;
    const named: NamedResult = { name, study, entry, key, result, inputs: [] };
    const place = derivation.push(named) - 1;
    places.set(identity, place);
    named.inputs = inputs().map(({ defined, ...input }) => ({ ...input, place: add(defined) }));
    const ensemble = numbers.get(key);
    if (ensemble !== undefined && named.inputs.length === 0) named.ensemble = nameOf(ensemble);
    return place;
  }
  add(first);

  const ensembles = [...groupBy(numbers.keys(), (key) => numbers.get(key) as number)].map(([ensemble, fits]) => ({
    name: nameOf(ensemble),
    steps: stagesBehind(fits, steps),
  }));
  return { derivation, ensembles };
}
