/** The names by which a result refers to measurements, channels and other results. */
import { canonicalChannel } from '../../../schemas/channels.js';
import { suggest } from '../../../schemas/nearest.js';
import { canonicalWord } from '../../../schemas/values.js';
import type { PlannedMeasurement } from '../measurement.js';
import { Entry } from './entry.js';

const MAX_DEPTH = 64;

export function measurementNamed(entry: Entry, name: string, key: PropertyKey[] = ['of']): PlannedMeasurement {
  const { measurements, study } = entry.planner;
  const found = measurements.get(name);
  const { type } = entry.spec;
  if (found?.onlyFor?.includes(type) === false)
    entry.refuse(key, `a ${type} has no meaning on ${name}, which is a ${found.spec.type}; use ${found.onlyFor[0]}`);
  if (found) return found;
  const what = Object.hasOwn(study.spec.results, name)
    ? `"${name}" is a result, and a ${entry.spec.type} is of a measurement`
    : `there is no measurement "${name}"`;
  return entry.refuse(key, what + suggest(name, [...measurements.keys()], 'Defined'));
}

/** The result that `entry` names at `key`. Refuses results that refer to each other in a circle. */
export function resultNamed(entry: Entry, name: string, key: string | PropertyKey[]): Entry {
  const { measurements, study } = entry.planner;
  if (!Object.hasOwn(study.spec.results, name)) {
    const what = measurements.has(name) ? `"${name}" is a measurement, not a result` : `there is no result "${name}"`;
    const others = Object.keys(study.spec.results).filter((other) => other !== entry.name);
    entry.refuse(key, what + suggest(name, others, 'Defined'));
  }
  const users = [...entry.users, entry];
  const names = users.map((user) => user.name);
  const circle = [...names.slice(names.indexOf(name)), name].join(' → ');
  entry.check(key, names.includes(name) && `results refer to each other in a circle, ${circle}; remove one link`);
  entry.check(key, users.length > MAX_DEPTH && `results refer to each other more than ${MAX_DEPTH} deep`);
  return new Entry(entry.planner, name, users, [...entry.selectors, entry]);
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
