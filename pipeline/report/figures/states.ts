/** What people look at before they trust a fit of several states, or a model average. */
import { groupBy } from '../../../schemas/collections.js';
import { tableOf, type Row } from '../../../stages/support/data/result.js';
import { counted } from '../../units.js';
import { interval, type Chart, type Figure, type Interval } from '../chart.js';
import type { Finding } from '../findings.js';
import { fitPointAt, pointAt } from './series.js';

/** Slices shown on either side of the range. */
const MARGIN = 2;

/** One for each correlator; `subjects` name them. */
export function ratioFigures(finding: Finding, subjects: string[]): Figure[] {
  return [...groupBy(tableOf(finding, 'ratio'), (row) => row.correlator)].map(([place, rows]) => {
    const inside = rows.filter((row) => row.fitted).map(({ t }) => t);
    const from = inside[0];
    const to = inside[inside.length - 1];
    const points = rows
      .filter(({ t }) => t >= from - MARGIN && t <= to + MARGIN)
      .map(({ t, value, error, fitted }) => ({ ...pointAt(t, `t = ${t}`, value, error), hollow: !fitted }));
    return {
      name: `${finding.name}-ratio${subjects.length > 1 ? `-${place}` : ''}`,
      title: 'Correlator divided by the fit',
      subject: subjects[place],
      caption:
        `Filled points were fitted${'models' in finding.summary ? ', by the fit of the largest weight,' : ''} and should agree with 1. ` +
        'Their errors are correlated, so they may deviate together.',
      chart: {
        x: { label: 't / a' },
        y: { label: 'C(t) / fit', zoom: 1 },
        series: [{ label: subjects[place], why: finding.why, points }],
        reference: { ...interval(1), label: '' },
      },
    };
  });
}

export interface Spectrum {
  subject: string;
  states: number;
  /** The result's own energies, from the lowest. */
  energies: Interval[];
}

const SCANS = [
  { table: 'energiesByStart', key: 'start', words: 'the first slice', axis: 'start of the range, t_{min} / a' },
  { table: 'energiesByStates', key: 'states', words: 'the number of states', axis: 'number of states' },
] as const;

/** For each particle, its two lowest energies against the first slice and against the number of states. */
export function energyFigures(finding: Finding, particles: Spectrum[]): Figure[] {
  return particles.flatMap(({ subject, states, energies }, particle) => {
    const [byStart, byStates] = SCANS.map(({ table }) =>
      tableOf(finding, table).filter((row) => row.particle === particle),
    );
    const isChosen = (row: Row) => row.states === states && row.start === byStates[0]?.start;
    return energies.slice(0, 2).flatMap((energy, level) =>
      SCANS.flatMap(({ key, words, axis }): Figure[] => {
        const rows = (key === 'start' ? byStart : byStates).filter((row) => row.level === level);
        if (rows.length < 2) return [];
        const points = rows.map((row) => ({
          ...fitPointAt(row[key], `${counted(row.states, 'state')} from t = ${row.start}`, row),
          hollow: !isChosen(row),
        }));
        const band = {
          ...energy,
          from: (rows.find(isChosen) ?? rows[0])[key] - 0.4,
          to: rows[rows.length - 1][key] + 0.4,
        };
        return [
          {
            name: `${finding.name}${particles.length > 1 ? `-${particle}` : ''}-E${level}-by-${key}`,
            title: `E_{${level}} against ${words}`,
            subject,
            caption:
              "Fits of the particle's two-point functions alone. The band is the result, and the filled point is the study's choice; those to its right should agree with it.",
            chart: {
              x: { label: axis },
              y: { label: `a E_{${level}}`, zoom: 4 },
              series: [{ label: subject, why: finding.why, points, band }],
            },
          },
        ];
      }),
    );
  });
}

/** The fits of a model average, and their weights. */
export function modelFigures(finding: Finding, axis: string, average: Chart['reference']): Figure[] {
  const rows = tableOf(finding, 'models');
  if (rows.length === 0) return [];
  const byStates = [...groupBy(rows, (row) => row.states)].sort(([a], [b]) => a - b);
  const where = ({ start, end, states }: Row) => `${counted(states, 'state')} on t = ${start}–${end}`;
  const x = { label: 'start of the range, t_{min} / a' };
  const values = byStates.map(([states, some]) => ({
    label: counted(states, 'state'),
    why: finding.why,
    points: some.map((row) => ({ ...fitPointAt(row.start, where(row), row), hollow: row.weight < 0.01 })),
  }));
  const weights = byStates.map(([states, some]) => ({
    label: counted(states, 'state'),
    why: finding.why,
    joined: true,
    points: some.map((row) => ({
      x: row.start,
      ...interval(row.weight),
      tip: `${where(row)}: ${(100 * row.weight).toFixed(1)}%`,
    })),
  }));
  const subject = finding.name;
  return [
    {
      ...{ name: `${subject}-models`, title: 'Fits of the model average', subject },
      caption: 'The dashed line is the average, with its error. Hollow points have under 1% of the weight.',
      chart: { x, y: { label: axis, zoom: 2 }, series: values, reference: average },
    },
    {
      ...{ name: `${subject}-weights`, title: 'Weights of the model average', subject },
      caption: 'Each fit weighs exp(−(χ² + 2 parameters + 2 slices left out) / 2), and the weights add up to 1.',
      chart: { x, y: { label: 'weight' }, series: weights },
    },
  ];
}
