/** The error budget of a derived result, as a plot and a table. */
import { sumOf } from '../../schemas/collections.js';
import { budgetOf, percent } from '../results/budget.js';
import { unitOf } from '../results/fields.js';
import type { Figure } from './chart.js';
import type { Finding } from './findings.js';
import { plain, type Table } from './table.js';

/** An axis has no room for `ensemble of ../fine/study.yaml`, or for the curve in `limit (prior on c)`. */
const brief = (source: string) =>
  source
    .replace(/^.* \((prior on .*)\)/, '$1')
    .replace(/ of (\.\.\/)*(.*?)(\/study)?\.(ya?ml|json)$/, ', $2')
    .replace(/^ensemble(,| of) /, '');

const MOST_DRAWN = 10;

/** One source is no budget to draw. */
export function budgetFigures({ name, summary, why }: Pick<Finding, 'name' | 'summary' | 'why'>): Figure[] {
  const budget = budgetOf(summary);
  if (budget.length < 2) return [];
  if (budget.length > MOST_DRAWN) {
    const least = budget.splice(MOST_DRAWN - 1);
    budget.push([`${least.length} others`, sumOf(least, ([, share]) => share)]);
  }
  const points = budget.map(([source, share], x) => ({
    x,
    value: 100 * share,
    low: 0,
    high: 100 * share,
    tip: `${source}: ${percent(share)}`,
  }));
  return [
    {
      name: `${name}-budget`,
      title: 'Error budget',
      subject: name,
      caption: 'The sources are independent, so their shares of the variance add up to 100%.',
      chart: {
        x: { label: '', names: budget.map(([source]) => brief(source)) },
        y: { label: 'share of the variance (%)' },
        series: [{ label: '', why, points, barWidth: 0.7 }],
      },
    },
  ];
}

export function budgetTables({ name, summary, why }: Finding): Table[] {
  const budget = budgetOf(summary);
  if (budget.length < 2) return [];
  const rows = budget.map(([source, share]) => {
    const error = summary.error * Math.sqrt(share);
    const text = error >= 100 ? String(Number(error.toPrecision(2))) : error.toPrecision(2);
    return { why, cells: [source, { text, value: error, unit: unitOf(summary) }, plain(share, percent(share))] };
  });
  return [{ title: 'Error budget', subject: name, head: ['Source', 'Error', 'Share of the variance'], rows, why }];
}
