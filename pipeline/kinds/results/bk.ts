import type { Lattice } from '../../../schemas/lattice.js';
import { BK_CHANNELS } from '../../../schemas/measurements/bk.js';
import { bkResultSpec, type BkResultSpec } from '../../../schemas/results/bk.js';
import { fitBk } from '../../../stages/results/bk.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { PlannedMeasurement } from '../../plan/measurement.js';
import { Entry, type PlannedFit } from '../../plan/results/entry.js';
import { plannedFit } from '../../plan/results/fit.js';
import { selectImported } from '../../plan/results/imported.js';
import { findChannel, measurementNamed } from '../../plan/results/references.js';
import { select } from '../../plan/results/selection.js';
import { AVERAGED_SLICES } from '../../plan/results/states.js';
import { fitFigures } from '../../report/figures/fits.js';
import { stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';
import { betweenKaons, BK_PLATEAU, bkContraction, isBk, type Bk } from '../measurements/bk.js';

/** Distinct pairs are the default from two hits on, so one hit selected from them pairs with itself, as it would alone. */
function withPairsFor(entry: Entry, name: string, measured: PlannedMeasurement, spec: Bk): PlannedMeasurement {
  const oneHit = [entry, ...entry.selectors].some(({ selection }) => selection.hits?.length === 1);
  if (!oneHit || !spec.distinct || spec.hitPairs) return measured;
  entry.warn('one hit has no distinct pairs, so both kaons are made from it, as with hitPairs: same');
  return entry.planner.measure(bkContraction({ ...spec, distinct: false }), ['measurements', name]);
}

function measuredData(entry: Entry, spec: BkResultSpec, measured: PlannedMeasurement, bk: Bk, lattice: Lattice) {
  for (const key of ['correlators', 'spatialVolume', 'walls'] as const)
    entry.check(
      key,
      spec[key] !== undefined && `this is for imported data, and ${spec.of} knows its own; leave it out`,
    );
  const data = [select(entry, withPairsFor(entry, spec.of, measured, bk), [...BK_CHANNELS])];
  return { data, params: { spatialVolume: sliceVolume(lattice), between: betweenKaons(bk, measured.T) } };
}

function importedData(entry: Entry, spec: BkResultSpec, measured: PlannedMeasurement) {
  const { of, correlators = {}, spatialVolume, walls } = spec;
  entry.check('of', measured.source && `${of} has the type ${measured.spec.type}; name a bk measurement, or an import`);
  const traces = correlators.twoTrace ?? correlators.oneTrace;
  entry.check('correlators', correlators.fourQuark && traces && 'give either fourQuark, or twoTrace and oneTrace');
  const isWhole =
    correlators.fourQuark ?? (!traces && !findChannel(measured, 'twoTrace') && findChannel(measured, 'fourQuark'));
  const found = (isWhole ? (['fourQuark', 'axial1', 'axial2'] as const) : BK_CHANNELS).map((name) => {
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

function planBk(entry: Entry, spec: BkResultSpec): PlannedFit {
  const measured = measurementNamed(entry, spec.of);
  const { lattice } = entry.planner;
  const { data, params } =
    isBk(measured.spec) && lattice
      ? measuredData(entry, spec, measured, measured.spec, lattice)
      : importedData(entry, spec, measured);
  const { range } = spec;
  const { between } = params;
  if (range !== 'auto' && (range[0] < between[0] || range[1] > between[1]))
    entry.refuse(
      'range',
      `the operator must lie between the kaons, which are at t = ${between[0] - 1} and ${between[1] + 1}`,
    );
  const slices = range === 'auto' ? AVERAGED_SLICES : range[1] - range[0] + 1;
  return plannedFit(entry, fitBk, { ...spec, ...params }, data, spec.correlated ? slices : 0);
}

export const bkKind = defineFit({
  schema: bkResultSpec,
  stage: fitBk,
  fit: planBk,
  quantities: () => [],
  text: (summary) => ({ facts: stateFacts(summary) }),
  symbol: () => 'B_{K}',
  subject: (_, measured) => measured,
  plateau: { style: BK_PLATEAU, symmetry: 'none' },
  figures: fitFigures,
  table: () => undefined,
});
