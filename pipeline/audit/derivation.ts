/** The named results behind a derived result, as its study or its records define them. */
import { findOrFetch } from '../../artifacts/remote/fetch.js';
import type { Store } from '../../artifacts/store.js';
import type { Json } from '../../schemas/artifact.js';
import type { Digest, RecipeKey } from '../../schemas/record.js';
import { result, type Summary } from '../../stages/support/data/result.js';
import type { Node, PlannedResult } from '../plan/graph.js';
import { labelled, type Labels } from '../plan/labels.js';
import { nameInLabel } from '../run/note-run.js';
import { ensemblesBehind, type EnsembleStages } from './ensembles.js';
import { derivedParamsOf, isDerived, resultsUsedBy, type RecordedStage } from './provenance.js';

export interface DerivationInput {
  /** As the entry that uses it spells it, such as `A.mPi`. */
  name: string;
  /** The study that the name leads to. Two studies may have one and the same result. */
  study?: string;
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
  ensembles: EnsembleStages[];
}

/** A result as a study or a record defines it. Its inputs are looked up only when they are needed. */
interface Defined extends Pick<NamedResult, 'name' | 'study' | 'entry' | 'key'> {
  labels?: Labels;
  inputs(): { name: string; quantities: string[]; defined: Defined }[];
}

/** The summaries of those results among the steps whose files are in the store, or in a remote that it reads. */
export async function summariesOf(store: Store, steps: RecordedStage[]): Promise<Map<Digest, Summary>> {
  const summaries = new Map<Digest, Summary>();
  for (const { kind, key, output } of steps) {
    const found = kind === result.kind ? await findOrFetch(store, key, output, true) : undefined;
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
  const ensembles = ensemblesBehind(steps, byKey, first.labels?.sources?.ensembles);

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
    named.inputs = inputs().map(({ defined, ...input }) => ({ ...input, study: defined.study, place: add(defined) }));
    if (named.inputs.length === 0) named.ensemble = ensembles.find((one) => one.steps.includes(key))?.name;
    return place;
  }
  add(first);
  return { derivation, ensembles };
}
