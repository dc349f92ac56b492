/** The names by which a result refers to measurements, channels and other results. */
import { canonicalChannel } from '../../../schemas/channels.js';
import { suggest } from '../../../schemas/nearest.js';
import { canonicalWord } from '../../../schemas/values.js';
import { linkNamed } from '../../study/linked.js';
import type { PlannedMeasurement } from '../measurement.js';
import { Entry, type ResultPlanner } from './entry.js';

const MAX_DEPTH = 64;

export function measurementNamed(entry: Entry, name: string, key: PropertyKey[] = ['of']): PlannedMeasurement {
  const { measurements, study } = entry.planner;
  const found = measurements.get(name);
  const { type } = entry.spec;
  if (found?.onlyFor?.includes(type) === false)
    entry.refuse(
      key,
      `a ${type} has no meaning on ${name}, which is a ${found.flow ? 'flow' : found.spec.type}; use ${found.onlyFor[0]}`,
    );
  if (found) return found;
  const what = Object.hasOwn(study.spec.results, name)
    ? `"${name}" is a result, but a ${entry.spec.type} needs a measurement`
    : `there is no measurement "${name}"`;
  return entry.refuse(key, what + suggest(name, [...measurements.keys()], 'Defined'));
}

/** Splits `A.mPi` into the planner of the study `A` and the rest. Any other name is left to the given planner. */
export function homeOf(planner: ResultPlanner, name: string): { planner: ResultPlanner; rest: string } {
  const { results, studies = {} } = planner.study.spec;
  const isOwn = Object.hasOwn(results, name);
  const prefix = isOwn ? undefined : Object.keys(studies).find((one) => name.startsWith(`${one}.`));
  const link = prefix && linkNamed(planner.study, prefix);
  return link ? homeOf(planner.otherStudy(link), name.slice(prefix.length + 1)) : { planner, rest: name };
}

/** Why `name` is no result of this study, and what may have been meant. `others` are further names that would do. */
export function noSuchResult(entry: Entry, planner: ResultPlanner, name: string, others: string[] = []): string {
  const { results, studies = {} } = planner.study.spec;
  if (Object.hasOwn(studies, name)) return `${name} is a study; name one of its results, as in ${name}.mPi`;
  const isOwn = planner === entry.planner;
  const candidates = [...others, ...Object.keys(results).filter((other) => !isOwn || other !== entry.name)];
  const [first, ...rest] = name.split('.');
  if (rest.length > 0 && Object.keys(studies).length > 0)
    return `there is no study or result "${first}"${suggest(first, [...Object.keys(studies), ...candidates], 'Defined')}`;
  const where = isOwn ? '' : `in ${planner.home.name}, `;
  const what = planner.measurements.has(name)
    ? `"${name}" is a measurement, not a result`
    : `there is no result "${name}"`;
  return where + what + suggest(name, candidates, 'Defined');
}

/**
 * The result that `entry` names at `key`, which may be another study's: `A.mPi`. `from` is the study in which the name
 * is looked up. Refuses results that refer to each other in a circle.
 */
export function resultNamed(entry: Entry, given: string, key: string | PropertyKey[], from = entry.planner): Entry {
  const { planner, rest: name } = homeOf(from, given);
  if (!Object.hasOwn(planner.study.spec.results, name)) entry.refuse(key, noSuchResult(entry, planner, name));
  const users = [...entry.users, entry];
  const start = users.findIndex((user) => user.planner === planner && user.name === name);
  const circle = [...users.slice(start).map((user) => user.name), name].join(' → ');
  entry.check(key, start >= 0 && `results refer to each other in a circle, ${circle}; remove one link`);
  entry.check(key, users.length > MAX_DEPTH && `results refer to each other more than ${MAX_DEPTH} deep`);
  return new Entry(planner, name, users, [...entry.selectors, entry], given);
}

/** For a result that repeats the fit which it names, on the data of its own study. */
export function ownResultNamed(entry: Entry, name: string, key: string | PropertyKey[]): Entry {
  const other = resultNamed(entry, name, key);
  const advice = `${name} is a fit to another study's data; move this result into that study`;
  entry.check(key, other.planner !== entry.planner && advice);
  return other;
}

const SYNONYMS = new Map([
  ['pseudoscalar', 'Gamma5/Gamma5'],
  ['Gamma5/Gamma5', 'pseudoscalar'],
]);

/** The measurement's own name for a channel. */
export function findChannel({ channels, source }: PlannedMeasurement, name: string): string | undefined {
  const proper = canonicalChannel(name);
  // The channels of zedtwo's own stages may be spelled freely. An imported `p-1` is not `p1`.
  const alike = channels.filter((one) =>
    source ? canonicalWord([one], name) === one : one.toLowerCase() === name.toLowerCase(),
  );
  return [name, proper, SYNONYMS.get(proper), alike.length === 1 ? alike[0] : undefined].find(
    (one) => one !== undefined && channels.includes(one),
  );
}

/** Without a name: the only channel, or else pseudoscalar. */
export function channelNamed(
  entry: Entry,
  measured: PlannedMeasurement,
  name?: string,
  key: PropertyKey[] = ['channel'],
): string {
  const { channels } = measured;
  const found =
    name === undefined && channels.length === 1 ? channels[0] : findChannel(measured, name ?? 'pseudoscalar');
  if (found !== undefined) return found;
  const what = name === undefined ? 'missing; the measurement has several' : `the measurement has no channel "${name}"`;
  return entry.refuse(key, what + suggest(name ?? '', channels, 'Measured'));
}
