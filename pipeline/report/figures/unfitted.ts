/** Plateaus straight from a measurement, for choosing a first range, or another where a fit has failed. */
import { inBins, meanOverProbes } from '../../../stages/support/analysis/average.js';
import type { Binned } from '../../../stages/support/data/binned.js';
import type { Measurement } from '../../../stages/support/data/measurement.js';
import { bkRatio } from '../../../stages/results/bk.js';
import { curveRows, pointsIn } from '../../../stages/support/analysis/curves.js';
import { attempt } from '../../../stages/support/analysis/estimator.js';
import { effectiveMasses } from '../../../stages/results/mass.js';
import { twoPoint } from '../../../stages/support/analysis/two-point.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import { Resampling } from '../../../stages/support/statistics/resampling.js';
import type { PlannedMeasurement, Planner } from '../../plan/measurement.js';
import { betweenKaons } from '../../plan/results/bk.js';
import { signalOf } from '../../plan/results/signal.js';
import type { Figure, Why } from '../chart.js';
import { sourceOf, subjectOf } from '../findings.js';
import { curveFigure, EFFECTIVE_MASS, plateauKind } from './fits.js';
import { betweenSlices, pointAt } from './series.js';

export interface Unfitted {
  name: string;
  planned: PlannedMeasurement;
  /** Those that no fit shows. */
  channels: string[];
  data: Measurement;
  why: Why;
}

/** A single configuration stands twice, which gives its curve with no error. */
function binsOf(data: Measurement, size: number): Binned {
  const means = meanOverProbes(data);
  const { trajectories, values } = means;
  if (trajectories.length > 1) return inBins(means, trajectories.length >= 2 * size ? size : 1);
  return { ...means, trajectories: [0, 1], values: Float64Array.of(...values, ...values) };
}

export function unfittedFigures(
  { name, planned, channels, data, why }: Unfitted,
  { study, lattice }: Planner,
): Figure[] {
  const binned = binsOf(data, study.spec.binning.size);
  const resampling = new Resampling(Math.floor(binned.trajectories.length / binned.size));
  const series = (rows: ReturnType<typeof curveRows>) => [
    {
      label: `${name} (${sourceOf(planned)})`,
      why,
      points: rows.map(({ t, value, error }) => pointAt(t, `t = ${t}`, value, error)),
    },
  ];
  const { spec, T } = planned;
  if (spec.type === 'three-point') return [];
  if (spec.type === 'bk' && lattice) {
    const ratio = bkRatio(binned, sliceVolume(lattice), resampling);
    const kind = { ...plateauKind('B_{K} plateau', 'B_{K}(t)'), caption: 'Not fitted.' };
    return [
      curveFigure(
        kind,
        `${name}-measured`,
        name,
        series(curveRows(pointsIn(ratio, betweenKaons(planned)), resampling)),
      ),
    ];
  }
  return channels.flatMap((channel) => {
    const folded = attempt(() =>
      twoPoint(binned, data.channels.indexOf(channel), signalOf(planned, channel), [1, T >> 1], resampling),
    );
    if (!folded) return [];
    const rows = betweenSlices(curveRows(effectiveMasses(folded, resampling), resampling));
    const kind = {
      ...EFFECTIVE_MASS,
      caption: `From C(t) / C(t + 1) of the ${folded.part} part, drawn at t + ½. Not fitted.`,
    };
    return [
      curveFigure(
        kind,
        `${name}-${channel.replace('/', '-')}`,
        `${name}: ${subjectOf(planned, channel)}`,
        series(rows),
      ),
    ];
  });
}
