/** Plateaus straight from a measurement, for choosing a first range, or another where a fit has failed. */
import { effectiveMasses } from '../../../stages/results/mass.js';
import { inBins, meanOverProbes } from '../../../stages/support/analysis/average.js';
import { curveRows } from '../../../stages/support/analysis/curves.js';
import { attempt } from '../../../stages/support/analysis/estimator.js';
import { twoPoint } from '../../../stages/support/analysis/two-point.js';
import type { Binned } from '../../../stages/support/data/binned.js';
import { binCount } from '../../../stages/support/data/configurations.js';
import type { Measurement } from '../../../stages/support/data/measurement.js';
import type { Row } from '../../../stages/support/data/result.js';
import { Resampling } from '../../../stages/support/statistics/resampling.js';
import type { PlannedMeasurement } from '../../plan/measurement.js';
import type { Planner } from '../../plan/planner.js';
import type { Figure, Series, Why } from '../chart.js';
import { curveFigure, EFFECTIVE_MASS } from './fits.js';
import { betweenSlices, pointAt } from './series.js';

export interface Unfitted {
  name: string;
  planner: Planner;
  planned: PlannedMeasurement;
  /** Those that no fit shows. */
  channels: string[];
  data: Measurement;
  why: Why;
}

/** A single configuration stands twice, which gives its curve with no error. */
function binnedForPlot(data: Measurement, size: number): Binned {
  const means = meanOverProbes(data);
  const { trajectories, values } = means;
  if (trajectories.length > 1) return inBins(means, !data.standIns && binCount({ ...means, size }) >= 2 ? size : 1);
  return {
    ...means,
    trajectories: [0, 1],
    replicas: undefined,
    weights: undefined,
    values: Float64Array.of(...values, ...values),
  };
}

/** The data in the study's bins, and the series that a curve of them makes. */
export function plottable({ name, planner, planned, data, why }: Unfitted) {
  const binned = binnedForPlot(data, planner.study.spec.binning.size);
  const resampling = new Resampling(binned);
  const series = (rows: Row[]): Series[] => [
    {
      label: `${name} (${planned.sourceLabel})`,
      why,
      points: rows.map(({ t, value, error }) => pointAt(t, `t = ${t}`, value, error)),
    },
  ];
  return { binned, resampling, series };
}

export function effectiveMassFigures(unfitted: Unfitted): Figure[] {
  const { name, planned, channels, data } = unfitted;
  const { binned, resampling, series } = plottable(unfitted);
  return channels.flatMap((channel) => {
    const signal = { ...planned.signal(channel), forwardOnly: planned.isForwardOnly?.(channel) };
    const as = (symmetry: typeof signal.symmetry) =>
      attempt(() =>
        twoPoint(binned, data.channels.indexOf(channel), { ...signal, symmetry }, [1, data.T >> 1], resampling),
      );
    // Data that turn out to have no symmetry are shown unfolded.
    const folded = as(signal.symmetry) ?? (signal.symmetry ? undefined : as('none'));
    if (!folded) return [];
    const rows = betweenSlices(curveRows(effectiveMasses(folded, resampling), resampling));
    const style = {
      ...EFFECTIVE_MASS,
      caption: `From C(t) / C(t + 1) of the ${folded.part} part, drawn at t + ½. Not fitted.`,
    };
    return [
      curveFigure(style, `${name}-${channel.replace('/', '-')}`, `${name}: ${planned.subject(channel)}`, series(rows)),
    ];
  });
}
