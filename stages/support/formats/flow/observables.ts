/** What is measured along a gradient flow, and the names that files give it. */
import { chooseTags, type Reading, type Sample } from '../correlators/sample.js';

/** Those that start with `t2` are τ² E in place of E. Where a file has both forms, the earlier one here is read. */
export const OBSERVABLES = ['clover', 't2Clover', 'plaquette', 't2Plaquette', 'charge'] as const;
export type FlowObservable = (typeof OBSERVABLES)[number];

const CHANNELS = {
  clover: 'clover',
  t2Clover: 'clover',
  plaquette: 'plaquette',
  t2Plaquette: 'plaquette',
  charge: 'charge',
} as const;

export const channelOf = (observable: FlowObservable) => CHANNELS[observable];

const CLOVER = 'e(sym|c|cl|clv|clov|clover)?|energy(density)?|clov(er)?(e|energy|energydensity)?';
const PLAQUETTE = 'e(p|plq|plt|plaq|plaquette)|plaq(uette)?(e|energy|energydensity)|plaquette';
const SQUARED = '(t|tau|τ)(2|sq)';
const NAMES: Record<FlowObservable, RegExp> = {
  clover: new RegExp(`^(${CLOVER})$`),
  t2Clover: new RegExp(`^${SQUARED}(${CLOVER})$`),
  plaquette: new RegExp(`^(${PLAQUETTE})$`),
  t2Plaquette: new RegExp(`^${SQUARED}(${PLAQUETTE})$`),
  charge: /^(q(top|topo|sym|cl|clv|clov|clover)?|(top|topo|topological)?charge)$/,
};

/** Only its letters and digits, without a closing argument: `t² E(t)` is `t2e`. */
export const plainName = (name: string) =>
  name
    .slice(0, 100)
    .normalize('NFKC')
    .toLowerCase()
    .replace(/\((t|tau|τ)\)/, '')
    .replace(/[^\p{L}\d]/gu, '');

export const observableNamed = (name: string) => OBSERVABLES.find((one) => NAMES[one].test(plainName(name)));

/** Of the observables that a file has, one for each channel that the study asks for. */
export function chooseObservables(present: FlowObservable[], reading: Reading): FlowObservable[] {
  const ordered = OBSERVABLES.filter((one) => present.includes(one));
  const channels = [...new Set(ordered.map(channelOf))];
  const tag = reading.tag?.map((name) => {
    const observable = observableNamed(name);
    return observable ? channelOf(observable) : name;
  });
  const chosen = new Set(chooseTags(channels, { ...reading, tag }).map(([, channel]) => channel));
  return [...chosen].flatMap((channel) => ordered.find((one) => channelOf(one) === channel) ?? []);
}

/** One observable on one configuration. Its `channel` is any name that `observableNamed` knows. */
export type FlowSample = Sample & { flowTimes: number[] };
