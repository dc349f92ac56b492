import { BK_CHANNELS } from '../../../schemas/measurements/bk.js';
import { bkResultSpec, type BkResultSpec } from '../../../schemas/results/bk.js';
import { fitBk } from '../../../stages/results/bk.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { PlannedMeasurement } from '../../plan/measurement.js';
import { Entry, type PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { measurementNamed } from '../../plan/results/references.js';
import { select } from '../../plan/results/selection.js';
import { fitFigures } from '../../report/figures/fits.js';
import { defineFit } from '../kind.js';
import { betweenKaons, BK_PLATEAU, bkContraction, isBk, type Bk } from '../measurements/bk.js';

/** Distinct pairs are the default from two hits on, so one hit selected from them pairs with itself, as it would alone. */
function withPairsFor(entry: Entry, name: string, measured: PlannedMeasurement, spec: Bk): PlannedMeasurement {
  const oneHit = [entry, ...entry.selectors].some(({ selection }) => selection.hits?.length === 1);
  if (!oneHit || !spec.distinct || spec.hitPairs) return measured;
  entry.warn('one hit has no distinct pairs, so both kaons are made from it, as with hitPairs: same');
  return entry.planner.measure(bkContraction({ ...spec, distinct: false }), ['measurements', name]);
}

function planBk(entry: Entry, spec: BkResultSpec): PlannedFit {
  const measured = measurementNamed(entry, spec.of);
  const { lattice } = entry.planner;
  if (!isBk(measured.spec) || !lattice)
    return entry.refuse('of', `${spec.of} has the type ${measured.spec.type}; name a bk measurement`);
  const between = betweenKaons(measured.spec, measured.T);
  const [first, last] = spec.range;
  if (first < between[0] || last > between[1])
    entry.refuse(
      'range',
      `the operator must lie between the kaons, which are at t = ${between[0] - 1} and ${between[1] + 1}`,
    );
  const params = { ...spec, spatialVolume: sliceVolume(lattice), between };
  const data = [select(entry, withPairsFor(entry, spec.of, measured, measured.spec), [...BK_CHANNELS])];
  return plannedFit(entry, fitBk, params, data, spec.correlated ? last - first + 1 : 0);
}

export const bkKind = defineFit({
  schema: bkResultSpec,
  stage: fitBk,
  fit: planBk,
  text: () => ({}),
  symbol: () => 'B_{K}',
  subject: (_, measured) => measured,
  plateau: { style: BK_PLATEAU, symmetry: 'none' },
  figures: fitFigures,
  table: () => undefined,
});
