/** Which data sets, of one study or several, are one ensemble, and how their configurations match. */
import { configurationKeys } from '../../../../stages/support/data/configurations.js';
import type { Renumbering } from '../../../../stages/support/derived/fitted.js';
import type { DataSet } from '../../data-sets.js';

type Place = [chain: string, trajectory: number];

function surveyOf(set: DataSet, siblings: DataSet[]) {
  const places = new Map<string, Place>();
  const keys = new Map<string, string | undefined>();
  for (const part of set.parts.map((marked) => marked())) {
    for (const [row, key] of configurationKeys(part).entries()) {
      places.set(key, [part.replicas?.[row] ?? '', part.trajectories[row]]);
      // What several configurations have alike, such as a correlator of zeros, tells nothing.
      for (const mark of part.marks[row]) keys.set(mark, keys.has(mark) && keys.get(mark) !== key ? undefined : key);
    }
  }
  const filesOf = ({ parts }: DataSet) => parts.flatMap((marked) => marked().files);
  // Nor does a file that holds several ensembles.
  const mixed = new Set(siblings.filter((other) => other !== set).flatMap(filesOf));
  return { set, places, keys, files: new Set(filesOf(set).filter((file) => !mixed.has(file))) };
}
type Survey = ReturnType<typeof surveyOf>;

const placeIn = ({ places }: Survey, key: string) => places.get(key) as Place;

/** The keys, in `a` and in `b`, of the configurations that have the same data. */
const matches = (a: Survey, b: Survey) =>
  [...a.keys].flatMap(([mark, key]) => {
    const other = b.keys.get(mark);
    return key && other ? [[key, other]] : [];
  });

function areOne(a: Survey, b: Survey): boolean {
  const areNamed = a.set.name !== undefined && b.set.name !== undefined;
  const byFile = !areNamed && [...a.files].some((file) => b.files.has(file));
  return (areNamed && a.set.name === b.set.name) || byFile || matches(a, b).length > 0;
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
  const surveys = studies.flatMap((sets) => sets.map((set) => surveyOf(set, sets)));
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
