/** The figures of hit scans and averages. */
import { tableOf } from '../../../stages/support/data/result.js';
import { withError } from '../../results/notation.js';
import { counted } from '../../units.js';
import { interval, type Figure } from '../chart.js';
import { intervalOf, numberIn, type Finding } from '../findings.js';
import { pointAt } from './series.js';

/** The paper's figure 1. Scans that are overlaid share their exact value. */
export function hitFigure(name: string, subject: string, scans: Finding[], axis: string): Figure[] {
  const [exact, error] = ['exact', 'exactError'].map((key) => numberIn(scans[0].summary, key));
  const series = scans.map((scan) => ({
    label: scan.name,
    why: scan.why,
    points: tableOf(scan, 'scan').map((row) => pointAt(row.hits, counted(row.hits, 'hit'), row.value, row.error)),
  }));
  const reference = Number.isNaN(exact)
    ? undefined
    : { ...interval(exact, error), label: `exact: ${withError(exact, error)}` };
  return [
    {
      name: `${name}-hits`,
      title: 'Convergence with the number of hits',
      subject,
      caption: 'Each point uses the first so many hits on every configuration, so the points are correlated.',
      chart: { x: { label: 'N_{hits}', logarithmic: true }, y: { label: axis }, series, reference },
    },
  ];
}

export const memberName = ({ members }: Finding, k: number) => members[k]?.name ?? `given [${k}]`;

export function averageFigure(average: Finding, axis: string): Figure[] {
  const rows = tableOf(average, 'inputs');
  const names = rows.map((_, k) => memberName(average, k));
  const points = rows.map(({ value, error }, k) => ({
    ...pointAt(k, names[k], value, error),
    why: average.members[k]?.why,
  }));
  const label = `${average.name} = ${average.quoted}, S = ${numberIn(average.summary, 'scale').toFixed(3)}`;
  const band = { ...intervalOf(average.summary), from: -0.4, to: rows.length - 0.6 };
  return [
    {
      name: `${average.name}-average`,
      title: 'PDG average',
      subject: average.name,
      caption: 'The points have their own errors. The band is the weighted mean, with its error scaled by S.',
      chart: { x: { label: '', names }, y: { label: axis }, series: [{ label, why: average.why, points, band }] },
    },
  ];
}
