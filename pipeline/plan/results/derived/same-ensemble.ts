/** Which data sets, of one study or several, are one ensemble, and how their configurations match. */
import { groupBy } from '../../../../schemas/collections.js';
import { configurationKeys } from '../../../../stages/support/data/configurations.js';
import type { DerivedParams } from '../../../../stages/support/derived/inputs.js';
import { configurationsOf, type DataSet, type DataSetPart } from '../../data-sets.js';
import type { Origin } from '../origin.js';

type Place = [chain: string, trajectory: number];
/** Where a study's configurations lie in another's numbering of the same ensemble. */
type Renumbering = Record<string, Place>;

/** The place of each configuration, by its key. */
function placesOf(part: DataSetPart): Map<string, Place> {
  const configurations = configurationsOf(part);
  const { replicas, trajectories } = configurations;
  return new Map(
    configurationKeys(configurations).map((key, row) => [key, [replicas?.[row] ?? '', trajectories[row]]]),
  );
}

function surveyOf(set: DataSet, siblings: DataSet[]) {
  const places = new Map<string, Place>();
  const keys = new Map<string, string | undefined>();
  for (const part of set.parts) {
    for (const [row, [key, place]] of [...placesOf(part)].entries()) {
      places.set(key, place);
      // What several configurations have alike, such as a correlator of zeros, tells nothing.
      for (const mark of part.marks().byConfiguration[row])
        keys.set(mark, keys.has(mark) && keys.get(mark) !== key ? undefined : key);
    }
  }
  const filesOf = ({ parts }: DataSet) => parts.flatMap((part) => part.marks().files);
  // Nor does a file that holds several ensembles.
  const mixed = new Set(siblings.filter((other) => other !== set).flatMap(filesOf));
  const files = new Set(filesOf(set).filter((file) => !mixed.has(file)));
  return { set, places, keys, files, isOneWith: new Map<DataSet, boolean>() };
}
type Survey = ReturnType<typeof surveyOf>;

/** Every derived result asks about the same data sets again, and so does each of its variants. */
const knownSurveys = new WeakMap<DataSet[], Survey[]>();

function surveysOf(sets: DataSet[]): Survey[] {
  const surveys = knownSurveys.get(sets) ?? sets.map((set) => surveyOf(set, sets));
  knownSurveys.set(sets, surveys);
  return surveys;
}

const placeIn = ({ places }: Survey, key: string) => places.get(key) as Place;

/** The keys, in `a` and in `b`, of the configurations that have the same data. */
function matches(a: Survey, b: Survey): [string, string][] {
  const found: [string, string][] = [];
  for (const [mark, key] of a.keys) {
    const other = b.keys.get(mark);
    if (key && other) found.push([key, other]);
  }
  return found;
}

function compare(a: Survey, b: Survey): boolean {
  const areNamed = a.set.name !== undefined && b.set.name !== undefined;
  const byFile = !areNamed && [...a.files].some((file) => b.files.has(file));
  return (areNamed && a.set.name === b.set.name) || byFile || matches(a, b).length > 0;
}

function areOne(a: Survey, b: Survey): boolean {
  const answer = a.isOneWith.get(b.set) ?? compare(a, b);
  a.isOneWith.set(b.set, answer);
  return answer;
}

/** Needed where the same data bear other numbers, as listed files do. What has no match then is a chain apart. */
function renumberingOf(survey: Survey, earlier: Survey[], known: Map<DataSet, Renumbering | undefined>) {
  const matched = new Map(
    earlier.flatMap((other) =>
      matches(survey, other).map(([own, key]) => [own, known.get(other.set)?.[key] ?? placeIn(other, key)] as const),
    ),
  );
  if ([...matched].every(([key, place]) => place.join() === placeIn(survey, key).join())) return undefined;
  const shifts = [...matched].map(([key, [chain, n]]): Place => [chain, n - placeIn(survey, key)[1]]);
  const chains = new Set([...survey.places.values()].map(([chain]) => chain));
  const isShifted = chains.size === 1 && shifts.length > 1 && new Set(shifts.map(String)).size === 1;
  const unmatched = ([chain, n]: Place): Place =>
    isShifted ? [shifts[0][0], n + shifts[0][1]] : [`${earlier.length}/${chain}`, n];
  return Object.fromEntries([...survey.places].map(([key, place]) => [key, matched.get(key) ?? unmatched(place)]));
}

/** `studies` has all the data sets of each study. The ensembles are numbered in the order of `wanted`. */
export function sameEnsembles(wanted: DataSet[], studies: DataSet[][]) {
  const found = new Map<DataSet, { ensemble: number; renumbering?: Renumbering }>();
  if (wanted.length < 2) return wanted.length > 0 ? found.set(wanted[0], { ensemble: 0 }) : found;
  const surveys = studies.flatMap(surveysOf);
  const renumberings = new Map<DataSet, Renumbering | undefined>();
  let ensemble = 0;
  for (const first of wanted) {
    if (found.has(first)) continue;
    const members = surveys.filter(({ set }) => set === first);
    for (const member of members)
      members.push(...surveys.filter((other) => !members.includes(other) && areOne(member, other)));
    for (const [k, member] of members.entries()) {
      renumberings.set(member.set, renumberingOf(member, members.slice(0, k), renumberings));
      found.set(member.set, { ensemble, renumbering: renumberings.get(member.set) });
    }
    ensemble++;
  }
  return found;
}

/** Whether every set can be reached from the first, through sets that have a member in common. */
function areConnected([first, ...others]: string[][]): boolean {
  const reached = new Set(first);
  for (let apart = others; apart.length > 0;) {
    const met = apart.filter((members) => members.some((member) => reached.has(member)));
    if (met.length === 0) return false;
    for (const member of met.flat()) reached.add(member);
    apart = apart.filter((members) => !met.includes(members));
  }
  return true;
}

/**
 * Why the configurations of some fits of one ensemble cannot be matched, if they cannot. This looks at their whole
 * measurements, since results that select different parts of one measurement are independent on purpose.
 */
export function unmatchedIn(
  ancestors: Origin[],
  ensembles: ReturnType<typeof sameEnsembles>,
): DerivedParams['unmatched'] {
  const parts = [...new Set(ancestors.flatMap(({ measured }) => measured ?? []))].filter(
    ({ hasSamples }) => hasSamples,
  );
  for (const some of groupBy(parts, ({ dataSet }) => ensembles.get(dataSet)?.ensemble).values()) {
    if (some.length < 2) continue;
    const lists = some.map((part) => {
      const { renumbering } = ensembles.get(part.dataSet) ?? {};
      const places = Array.from(placesOf(part), ([key, place]) => String(renumbering?.[key] ?? place));
      // Renumbered configurations have been matched by their data, so their own numbers do not matter.
      return { places, isNumbered: part.isNumbered || renumbering !== undefined };
    });
    const numbered = lists.filter(({ isNumbered }) => isNumbered).map(({ places }) => places.join());
    if (numbered.length > 0 && lists.some(({ isNumbered, places }) => !isNumbered && !numbered.includes(places.join())))
      return 'unnumbered';
    if (!areConnected(lists.map(({ places }) => places))) return 'disjoint';
  }
  return undefined;
}
