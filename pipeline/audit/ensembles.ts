/** Sorts the stages behind a derived result by the ensemble that they work on. */
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type RecipeKey } from '../../schemas/record.js';
import { gaugeField } from '../../stages/support/data/gauge-field.js';
import { measurement } from '../../stages/support/data/measurement.js';
import { result } from '../../stages/support/data/result.js';
import { nameInLabel } from '../run/note-run.js';
import { derivedParamsOf, isDerived, resultsUsedBy, type RecordedStage } from './provenance.js';

export interface EnsembleStages {
  name: string;
  /** The keys of its fits, and of all the stages behind those. */
  steps: RecipeKey[];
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

const isFit = (step: RecordedStage) =>
  step.kind === result.kind && !isDerived(step) && listInputs(step.parents).length > 0;

/** The last of the steps is a derived result. `names` are those that its budget gives the ensembles, by their numbers. */
export function ensemblesBehind(
  steps: RecordedStage[],
  byKey: Map<RecipeKey, RecordedStage>,
  names: string[] = [],
): EnsembleStages[] {
  const numbers = ensemblesOfFits(steps[steps.length - 1], byKey);
  const ensembles = [...groupBy(numbers.keys(), (key) => numbers.get(key) as number)].map(([number, fits]) => ({
    name: names[number] ?? `ensemble ${number + 1}`,
    steps: stagesBehind(fits, steps),
  }));
  // A fit that does not enter the value, such as one that an average only rescales, has no number. It goes with its data.
  const dataKinds: (string | undefined)[] = [gaugeField.kind, measurement.kind];
  for (const fit of steps.filter((step) => isFit(step) && !numbers.has(step.key))) {
    const behind = stagesBehind([fit.key], steps);
    const data = new Set(behind.filter((key) => dataKinds.includes(byKey.get(key)?.kind)));
    const ensemble = ensembles.find((one) => one.steps.some((key) => data.has(key)));
    if (ensemble) ensemble.steps = stagesBehind([...ensemble.steps, fit.key], steps);
    else ensembles.push({ name: `ensemble of ${nameInLabel(fit)}`, steps: behind });
  }
  return ensembles;
}
