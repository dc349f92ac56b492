/** The energy density along the flow, and the topological charge at its end. */
import { groupBy } from '../../../../schemas/collections.js';
import { chargeHistory } from '../../../../stages/correlators/flow/charge.js';
import { REFERENCE } from '../../../../stages/results/flow-scale.js';
import { curveOf, curveRows } from '../../../../stages/support/analysis/curves.js';
import type { Row } from '../../../../stages/support/data/result.js';
import { mean } from '../../../../stages/support/statistics/resampling.js';
import { interval, type Chart, type Figure, type Series } from '../../../report/chart.js';
import { pointAt } from '../../../report/figures/series.js';
import { plottable, type Unfitted } from '../../../report/figures/unfitted.js';
import { flowTimesOf } from '../../../results/by-trajectory.js';
import { withError } from '../../../results/notation.js';
import { counted } from '../../../units.js';

const MOST_POINTS = 100;
const MOST_BARS = 60;

export const ENERGY_AXIS = 'τ² ⟨E⟩';

/** A chart of curves against the flow time, which is the `t` of their rows, with the line at which a scale is read off. */
export function flowChart(axis: string, curves: (Omit<Series, 'points'> & { rows: Row[] })[]): Chart {
  const series = curves.map(({ rows, ...rest }) => {
    const shown = rows.filter((_, n) => n % Math.ceil(rows.length / MOST_POINTS) === 0);
    return { ...rest, joined: true, points: shown.map(({ t, value, error }) => pointAt(t, `τ = ${t}`, value, error)) };
  });
  return {
    x: { label: 'flow time τ / a²', fractional: true },
    y: { label: axis },
    series,
    reference: { ...interval(REFERENCE), label: `${REFERENCE}` },
  };
}

function energyFigures(unfitted: Unfitted): Figure[] {
  const { name, data, why } = unfitted;
  const energies = ['clover', 'plaquette'].filter((channel) => data.channels.includes(channel));
  if (energies.length === 0) return [];
  const times = flowTimesOf(data) ?? [];
  const { binned, resampling } = plottable(unfitted);
  const curves = energies.map((label) => {
    const points = curveOf(binned, data.channels.indexOf(label), 'real', resampling).map((energy, n) => {
      const t = times[n];
      return { t, y: energy.map((E) => t * t * E) };
    });
    return { label, why, rows: curveRows(points, resampling) };
  });
  const artefacts = energies.length > 1 ? ' The plaquette differs from it by lattice artefacts.' : '';
  return [
    {
      name: `${name}-energy`,
      title: 'Energy density along the flow',
      subject: name,
      caption: `The ${energies[0]} meets the dashed line at t₀.${artefacts}`,
      chart: flowChart(ENERGY_AXIS, curves),
    },
  ];
}

function chargeFigures({ name, data, why }: Unfitted): Figure[] {
  if (!data.channels.includes('charge')) return [];
  const { all, chains, tauInt, tauIntError } = chargeHistory(data);
  const subject = `${name}, at τ = ${flowTimesOf(data)?.at(-1)}`;
  const quoted = tauIntError > 0 ? `τ_int = ${withError(tauInt, tauIntError)}` : '';
  const series = chains.map(({ replica, trajectories, charges }) => {
    const points = trajectories.map((x, n) => ({
      x,
      ...interval(charges[n]),
      tip: `trajectory ${x}: Q = ${charges[n].toFixed(3)}`,
    }));
    return { label: replica === undefined ? quoted : `replica ${replica}`, why, joined: true, points };
  });
  const timescale = quoted
    ? `${quoted} steps of the chain; independent configurations have ½.`
    : 'The data are too few or too alike to give τ_int.';

  const reach = all.reduce((most, charge) => Math.max(most, Math.abs(charge)), 1);
  const width = [0.25, 0.5].find((narrow) => 2 * reach < MOST_BARS * narrow) ?? Math.ceil((2 * reach) / MOST_BARS);
  const bars = [...groupBy(all, (charge) => width * Math.round(charge / width) + 0)].map(([x, { length }]) => ({
    ...{ x, value: length, low: 0, high: length },
    tip: `Q = ${x} ± ${width / 2}: ${counted(length, 'configuration')}`,
  }));
  const moments = `⟨Q⟩ = ${mean(all).toFixed(2)} and ⟨Q²⟩ = ${mean(all.map((charge) => charge * charge)).toFixed(2)}`;
  return [
    {
      name: `${name}-charge-history`,
      title: 'History of the topological charge',
      subject,
      caption: `It should cross zero many times. ${timescale}`,
      chart: { x: { label: 'trajectory' }, y: { label: 'Q' }, series, reference: { ...interval(0), label: '' } },
    },
    {
      name: `${name}-charge-histogram`,
      title: 'Histogram of the topological charge',
      subject,
      caption: `It should be symmetric about zero, and on a fine lattice gather near the integers. Here ${moments}.`,
      chart: {
        x: { label: 'Q' },
        y: { label: 'configurations' },
        series: [{ label: '', why, points: bars, barWidth: width }],
      },
    },
  ];
}

export const flowFigures = (unfitted: Unfitted): Figure[] => [...energyFigures(unfitted), ...chargeFigures(unfitted)];
