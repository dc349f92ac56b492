/** Shared by the results that fit a four-quark operator between two kaons: their data, measured or imported. */
import type { z } from 'zod';
import type { Lattice } from '../../../schemas/lattice.js';
import type { BetweenKaonsSpec } from '../../../schemas/results/kaon-pair.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import type { FitStage } from '../../../stages/support/analysis/fit-stage.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { PlannedMeasurement } from '../../plan/measurement.js';
import type { Entry, PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { selectImported } from '../../plan/results/imported.js';
import { findChannel, measurementNamed } from '../../plan/results/references.js';
import { select } from '../../plan/results/selection.js';
import { AVERAGED_SLICES } from '../../plan/results/states.js';
import { betweenKaons, isKaonPair, kaonChannels, type PlannedKaonPair } from '../measurements/kaon-pair.js';

const TRACES = ['twoTrace', 'oneTrace'];
const WHOLE = ['fourQuark'];

/** The channels of an operator's bag parameter, in the order that `bagCurves` takes. */
export function bagChannels(entry: Entry, { of, correlators = {} }: BetweenKaonsSpec, operator: number): string[] {
  const numbered = [`Q${operator}`];
  const named = [numbered, WHOLE, TRACES].filter((names) => names.some((name) => correlators[name]));
  entry.check('correlators', named.length > 1 && `give either ${named[0]}, or ${named[1].join(' and ')}`);
  // Channels that bear no number are B_K's, unless the entry says otherwise.
  const usual = operator === 1 ? [TRACES, WHOLE, numbered] : [numbered];
  const measured = measurementNamed(entry, of);
  const found = named[0] ?? usual.find(([name]) => findChannel(measured, name)) ?? usual[0];
  return [...found, ...kaonChannels(operator)];
}

/** Distinct pairs are the default from two hits on, so one hit selected from them pairs with itself, as it would alone. */
function withPairsFor(entry: Entry, name: string, measured: PlannedKaonPair): PlannedMeasurement {
  const oneHit = [entry, ...entry.selectors].some(({ selection }) => selection.hits?.length === 1);
  if (!oneHit || !measured.spec.distinct || measured.spec.hitPairs) return measured;
  entry.warn('one hit has no distinct pairs, so both kaons are made from it, as with hitPairs: same');
  return entry.planner.measure(measured.withSameHits(), ['measurements', name]);
}

function measuredData(
  entry: Entry,
  spec: BetweenKaonsSpec,
  channels: string[],
  measured: PlannedKaonPair,
  lattice: Lattice,
) {
  for (const key of ['correlators', 'spatialVolume', 'walls'] as const)
    entry.check(
      key,
      spec[key] !== undefined && `this is for imported data, and ${spec.of} was measured by zedtwo; leave it out`,
    );
  entry.check(
    'of',
    channels.some((channel) => !findChannel(measured, channel)) &&
      `${spec.of} has only the operator of B_K; name a measurement of the type mixing, which needs no further solve`,
  );
  const data = [select(entry, withPairsFor(entry, spec.of, measured), channels)];
  return { data, params: { spatialVolume: sliceVolume(lattice), between: betweenKaons(measured.spec, measured.T) } };
}

function importedData(entry: Entry, spec: BetweenKaonsSpec, channels: string[], measured: PlannedMeasurement) {
  const { of, correlators = {}, spatialVolume, walls } = spec;
  const suitable = channels.includes('axial1') ? 'bk' : 'mixing';
  entry.check(
    'of',
    measured.source && `${of} has the type ${measured.spec.type}; name a ${suitable} measurement, or an import`,
  );
  const found = channels.map((name) => {
    const lacks = `${of} has no channel ${name}; say which it is, as in correlators: { ${name}: … }`;
    entry.check('of', !correlators[name] && !findChannel(measured, name) && lacks);
    return selectImported(entry, of, correlators[name] ?? { channel: name, factor: 1 }, ['correlators', name]);
  });
  const data = found.map(({ selected }) => selected);
  const { T } = data[0].measured;
  entry.check('correlators', data.some((one) => one.measured.T !== T) && 'they differ in their number of time slices');
  const [first, last] = walls ?? [0, T];
  entry.check('walls', (last > T || last - first < 2) && `give two slices from 0 to ${T}, with some between them`);
  if (!spatialVolume)
    return entry.refuse(
      [],
      'give spatialVolume: the sites of a time slice if the correlators are sums over them, or 1 if they are means',
    );
  const between: TimeRange = [first + 1, last - 1];
  return { data, params: { spatialVolume, between, imported: found.map(({ imported }) => imported) } };
}

/** `more` are the parameters that the stage has beside those of every such fit. */
export function planBetweenKaons<Params extends z.ZodObject>(
  entry: Entry,
  stage: FitStage<Params>,
  spec: BetweenKaonsSpec,
  channels: string[],
  more: Partial<z.input<Params>> = {},
): PlannedFit {
  const measured = measurementNamed(entry, spec.of);
  const { lattice } = entry.planner;
  const { data, params } =
    isKaonPair(measured) && lattice
      ? measuredData(entry, spec, channels, measured, lattice)
      : importedData(entry, spec, channels, measured);
  const { range } = spec;
  const { between } = params;
  if (range !== 'auto' && (range[0] < between[0] || range[1] > between[1]))
    entry.refuse(
      'range',
      `the operator must lie between the kaons, which are at t = ${between[0] - 1} and ${between[1] + 1}`,
    );
  const slices = range === 'auto' ? AVERAGED_SLICES : range[1] - range[0] + 1;
  return plannedFit(
    entry,
    stage,
    { ...spec, ...params, ...more } as z.input<Params>,
    data,
    spec.correlated ? slices : 0,
  );
}
