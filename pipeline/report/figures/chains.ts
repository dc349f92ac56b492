/** The figures by which a result's Markov chains are judged. */
import { tableOf } from '../../../stages/support/data/result.js';
import { numberIn, quoteField } from '../../results/fields.js';
import { interval, type Figure } from '../chart.js';
import { intervalOf, symbolOf, type Finding } from '../findings.js';
import { labelOf, pointAt, quotedLabel } from './series.js';

/** Of the Γ method, and of a bin scan. */
export function autocorrelationFigure(finding: Finding): Figure[] {
  const { name, summary, why } = finding;
  const rows = tableOf(finding, 'tauInt');
  if (rows.length < 2) return [];
  const chosen = numberIn(summary, 'window');
  const points = rows.map(({ window, value, error }) => ({
    ...pointAt(window, `W = ${window}`, value, error),
    hollow: window !== chosen,
  }));
  const found = interval(numberIn(summary, 'tauInt'), numberIn(summary, 'tauIntError'));
  const label = `${labelOf(finding)}: τ_int = ${quoteField(summary, 'tauInt')}`;
  return [
    {
      name: `${name}-autocorrelation`,
      title: 'Autocorrelation time',
      subject: name,
      caption:
        'The autocorrelation summed up to each window. It should level off from the filled point on, ' +
        'which is the window in use. Independent configurations have ½.',
      chart: {
        x: { label: 'window W, in steps of the chain' },
        y: { label: 'τ_{int}(W)' },
        series: [{ label, why, points, band: { ...found, from: chosen, to: rows[rows.length - 1].window } }],
        reference: { ...interval(0.5), label: '' },
      },
    },
  ];
}

export function replicasFigure(finding: Finding): Figure[] {
  const { name, summary, why } = finding;
  const rows = tableOf(finding, 'replicas');
  if (rows.length < 2) return [];
  const names = summary.replicas as string[];
  const points = rows.map(({ value, error }, k) => pointAt(k, names[k], value, error));
  const band = { ...intervalOf(summary), from: -0.4, to: rows.length - 0.6 };
  return [
    {
      name: `${name}-replicas`,
      title: 'Markov chains',
      subject: name,
      caption:
        'The value from each chain alone, to first order, and the band from all. ' +
        `The probability that they differ this much by chance is ${numberIn(summary, 'replicaPValue').toPrecision(2)}.`,
      chart: {
        x: { label: 'replica', names },
        y: { label: symbolOf(finding) },
        series: [{ label: quotedLabel(finding), why, points, band }],
      },
    },
  ];
}

export const chainFigures = (finding: Finding) => [...autocorrelationFigure(finding), ...replicasFigure(finding)];
