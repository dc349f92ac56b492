import { BK_CHANNELS } from '../../../schemas/channels.js';
import type { ResultSpecOf } from '../../../schemas/results.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import { fitBk } from '../../../stages/results/bk.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { PlannedMeasurement } from '../measurement.js';
import type { Entry } from './entry.js';
import { plannedFit, type PlannedFit } from './fit.js';
import { measurementNamed } from './references.js';
import { select } from './selection.js';

/** Distinct pairs are the default from two hits on, so one hit selected from them pairs with itself, as it would alone. */
function withPairsFor(entry: Entry, name: string, measured: PlannedMeasurement): PlannedMeasurement {
  const { study, measure } = entry.planner;
  const given = study.spec.measurements[name];
  const oneHit = [entry, ...entry.selectors].some(({ selection }) => selection.hits?.length === 1);
  const { spec } = measured;
  if (!oneHit || spec.type !== 'bk' || spec.hitPairs === 'same' || (given.type === 'bk' && given.hitPairs))
    return measured;
  entry.warn('one hit has no distinct pairs, so both kaons are made from it, as with hitPairs: same');
  return measure({ ...spec, hitPairs: 'same' }, ['measurements', name]);
}

/** The slices on which the operator lies between the two kaons. */
export function betweenKaons({ spec, T }: PlannedMeasurement): TimeRange {
  const walls = spec.type === 'bk' && spec.method === 'two-wall' && 'times' in spec.source ? spec.source.times : [0, T];
  return [walls[0] + 1, walls[1] - 1];
}

export function planBk(entry: Entry, spec: ResultSpecOf<'bk'>): PlannedFit {
  const measured = measurementNamed(entry, spec.of);
  const { lattice } = entry.planner;
  if (measured.spec.type !== 'bk' || measured.spec.source.type === 'Point' || !lattice)
    return entry.refuse('of', `${spec.of} has the type ${measured.spec.type}; name a bk measurement`);
  const between = betweenKaons(measured);
  const [first, last] = spec.range;
  if (first < between[0] || last > between[1])
    entry.refuse(
      'range',
      `the operator must lie between the kaons, which are at t = ${between[0] - 1} and ${between[1] + 1}`,
    );
  const params = { ...spec, spatialVolume: sliceVolume(lattice), between };
  const data = [select(entry, withPairsFor(entry, spec.of, measured), [...BK_CHANNELS])];
  return plannedFit(entry, fitBk, params, data, spec.correlated ? last - first + 1 : 0);
}
