/** Makes the samples of a gradient flow into the channels that zedtwo's own flow has, on the same flow times. */
import { Failure } from '../../../schemas/errors.js';
import { tidy } from '../../../schemas/measurements/flow.js';
import { MAX_TIME_SLICES, type ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import type { Sample } from '../../support/formats/correlators/sample.js';
import { channelOf, observableNamed, OBSERVABLES, type FlowSample } from '../../support/formats/flow/observables.js';
import { square } from '../../support/powers.js';
import { configurationsOf, keyOf, type Series } from './series.js';

type Warn = (message: string) => void;

/** Flow times that differ by less than this share are the same, but for the digits that a file has. */
const ROUNDING = 1e-5;
/** The clover's E may rise a little, but only before this flow time, and by less than this factor. */
const EARLY = 0.5;
const LARGEST_RISE = 2;

const OF_CORRELATORS = ['T', 'sourceTime', 'fromSource', 'antiperiodic', 'lastTime'] as const;
const OF_OPENQCD = ['spatialExtent', 'bulk'] as const;

export const holdsFlow = (samples: Sample[], { flowInterval }: ImportOptions) =>
  flowInterval !== undefined || samples.every(({ flowTimes }) => flowTimes);

export function warnOfIdleKeys(isFlow: boolean, options: ImportOptions, warn: Warn): void {
  const idle = (isFlow ? OF_CORRELATORS : OF_OPENQCD).filter((key) => options[key] !== undefined);
  const holds = isFlow ? 'a gradient flow' : 'correlators, and no gradient flow';
  for (const key of idle) warn(`this holds ${holds}, so ${key} is not used; remove it`);
}

function withFlowTimes(sample: Sample, { flowInterval, firstTime }: ImportOptions): FlowSample {
  const { where, flowTimes: stated, re } = sample;
  if (sample.errors) throw new Failure(`${where}: a flow needs samples, and this is a table of means and errors`);
  if (stated && flowInterval) throw new Failure(`${where}: the file states its flow times; remove flowInterval`);
  if (re.length > MAX_TIME_SLICES)
    throw new Failure(`${where}: this is past the limit of ${MAX_TIME_SLICES} flow times`);
  const first = firstTime ?? sample.firstTime ?? 0;
  const flowTimes = stated ?? Array.from(re, (_, k) => (first + k) * (flowInterval ?? 0));
  if (!(flowTimes[0] >= 0 && flowTimes.every((time, k) => k === 0 || time > flowTimes[k - 1])))
    throw new Failure(`${where}: the flow times do not rise from 0 or later`);
  return { ...sample, flowTimes };
}

/** zedtwo's CSV may put the name of a measurement in front. */
function observableOf({ channel }: Sample) {
  const observable = observableNamed(channel.slice(channel.lastIndexOf('/') + 1));
  if (observable) return observable;
  throw new Failure(
    `${quoted(channel, 80)} is nothing that a flow measures; name it, or choose others, with tag: ${OBSERVABLES.join(', ')}`,
  );
}

/** With E in place of τ² E, which says nothing of E at τ = 0. So that time is left out, if any sample has τ² E. */
export function asFlowChannels(given: Sample[], options: ImportOptions): FlowSample[] {
  const observables = given.map(observableOf);
  const isScaled = observables.map((observable) => observable !== channelOf(observable));
  const lacksStart = isScaled.includes(true);
  return given.map((one, k) => {
    const { flowTimes, re, where, trajectory, replica, weight } = withFlowTimes(one, options);
    const start = lacksStart && flowTimes[0] === 0 ? 1 : 0;
    const values = Array.from(re, (value, n) => (isScaled[k] ? value / square(flowTimes[n]) : value));
    const channel = channelOf(observables[k]);
    return { channel, where, trajectory, replica, weight, flowTimes: flowTimes.slice(start), re: values.slice(start) };
  });
}

/** A column that is taken for E, but holds τ² E or the mean plaquette, would give a wrong scale. */
function requireFalling({ channel, where, flowTimes, re }: FlowSample): void {
  const last = re.length - 1;
  if (channel === 'charge' || !(re[last] > re[0] * (flowTimes[last] > EARLY ? 1 : LARGEST_RISE))) return;
  const scaled = channel === 'clover' ? 't2Clover' : 't2Plaquette';
  throw new Failure(
    `${where}: the ${channel} rises along the flow, which an energy density does not; if it is τ² E, name it ` +
      `${scaled} in columns or tag, and otherwise leave it out`,
  );
}

/** The flow times that all the selected configurations have. Their flows may end at different times. */
export function commonFlowTimes(all: Series[], options: ImportOptions, warn: Warn): number[] {
  const used = configurationsOf(all, options, warn).flatMap((configuration) =>
    all.flatMap(({ byConfiguration }) => byConfiguration.get(keyOf(configuration)) ?? []),
  ) as FlowSample[];
  const longest = used.reduce((a, b) => (b.re.length > a.re.length ? b : a));
  const shortest = used.reduce((a, b) => (b.re.length < a.re.length ? b : a));
  if (shortest.re.length === 0) throw new Failure(`${shortest.where}: this flow has no time after τ = 0`);
  for (const sample of used) {
    const n = sample.flowTimes.findIndex((time, k) => Math.abs(time - longest.flowTimes[k]) > ROUNDING * time);
    if (n >= 0)
      throw new Failure(
        `${sample.where}: this flow has τ = ${tidy(sample.flowTimes[n])} where that at ${longest.where} has ` +
          `${tidy(longest.flowTimes[n])}; all need the same flow times, so repair a missing row, or interpolate adaptive steps`,
      );
    requireFalling(sample);
  }
  const [end, latest] = [shortest, longest].map(({ flowTimes }) => tidy(flowTimes[flowTimes.length - 1]));
  if (shortest.re.length < longest.re.length)
    warn(
      `${shortest.where}: this flow ends at τ = ${end}, so the others, which reach ${latest}, are cut there too; ` +
        'if it is incomplete, leave it out with trajectories',
    );
  return shortest.flowTimes.map(tidy);
}
