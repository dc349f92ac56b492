/** The table that belongs to one result, for the types that have one. */
import { tableOf } from '../../../stages/support/data/result.js';
import { RATIOS } from '../../../stages/results/form-factor/ratios.js';
import { present } from '../../results/present.js';
import { memberName } from '../figures/combinations.js';
import { numberIn, type Finding } from '../findings.js';
import { measured, NONE, plain, type Cell, type Table } from '../table.js';
import { countCell, qualityCell, rangeCell, valueCell } from './fits.js';

type Body = Pick<Table, 'title' | 'head' | 'rows' | 'notes'>;

const FIT_HEAD = ['Result', 'Source', '#conf.', 'Fit range', 'Fit value', 'χ²/d.o.f.'];

const fitCells = (fit: Finding): Cell[] => [
  fit.name,
  fit.basis?.source ?? NONE,
  countCell(fit, 'configurations'),
  rangeCell(fit),
  valueCell(fit),
  qualityCell(fit),
];

/** The paper's tables 4 to 6. */
function pdg(average: Finding): Body {
  const { members, summary } = average;
  const inputs = tableOf(average, 'inputs');
  const rows = [...inputs, ...tableOf(average, 'applied')].map(({ value, error, scaledError }, k) => {
    const member = members[k];
    const cells = member ? fitCells(member) : [memberName(average, k), NONE, NONE, NONE, measured(value, error), NONE];
    const scaled = measured(value, scaledError);
    const last = typeof scaled === 'string' ? scaled : { ...scaled, why: average.why };
    return { why: member?.why ?? average.why, cells: [...cells, last, k < inputs.length ? 'yes' : 'no'] };
  });
  const unscaled = measured(summary.value, numberIn(summary, 'unscaledError'));
  const mean = ['weighted mean', NONE, NONE, NONE, unscaled, qualityCell(average), valueCell(average), NONE];
  return {
    title: 'PDG scaling',
    head: [...FIT_HEAD, 'Scaled fit', 'In the mean'],
    rows: [...rows, { why: average.why, cells: mean }],
    notes: [`Errors are scaled by S = max(1, √(χ²/d.o.f.)) = ${numberIn(summary, 'scale').toFixed(3)}.`],
  };
}

/** The paper's tables 6 and 7. */
function costComparison(comparison: Finding): Body {
  const rows = tableOf(comparison, 'rows');
  return {
    title: 'At a fixed cost',
    head: [...FIT_HEAD, 'Cost', `At cost ${rows[0].inversions}`, 'Gain'],
    rows: rows.map(({ value, error, inversions, errorAtEqualCost, gain, gainError }, k) => {
      const member = comparison.members[k];
      const cells = member ? fitCells(member) : [`[${k}]`, NONE, NONE, NONE, measured(value, error), NONE];
      const compared = [
        plain(inversions),
        measured(value, errorAtEqualCost),
        k > 0 ? measured(gain, gainError) : plain(1),
      ];
      const own = compared.map((cell) => (typeof cell === 'string' ? cell : { ...cell, why: comparison.why }));
      return { why: member?.why ?? comparison.why, cells: [...cells, ...own] };
    }),
    notes: ['The cost is in inversions. The gain is how many times fewer of them give the error of the first row.'],
  };
}

const binScan = (scan: Finding): Body => ({
  title: 'Bin sizes',
  head: ['Size', 'Bins', 'Value', 'Error / unbinned'],
  rows: tableOf(scan, 'scan').map(({ size, bins, value, error, errorOfError, ratio }) => ({
    why: scan.why,
    cells: [plain(size), plain(bins), measured(value, error), measured(ratio, (ratio * errorOfError) / error || 0)],
  })),
});

const hitScan = (scan: Finding): Body => ({
  title: 'Hits',
  head: ['N_{hits}', 'Cost', 'Value'],
  rows: tableOf(scan, 'scan').map(({ hits, inversions, value, error }) => ({
    why: scan.why,
    cells: [plain(hits), plain(inversions), measured(value, error)],
  })),
});

function formFactor({ summary, why }: Finding): Body {
  const cell = (fields: object, key: string) => measured(numberIn(fields, key), numberIn(fields, `${key}Error`));
  const rows = (summary.points as Record<string, object>[]).flatMap((point, k) =>
    RATIOS.map((ratio) => ({
      why,
      cells: [
        `[${k}]`,
        cell(point, 'q2'),
        ratio,
        ...['fPlus', 'fMinus', 'fZero'].map((key) => cell(point[ratio], key)),
      ],
    })),
  );
  return { title: 'Form factors', head: ['Kinematics', '(a q)²', 'Ratio', 'f₊', 'f₋', 'f₀'], rows };
}

const TABLES: Record<string, (finding: Finding) => Body> = {
  pdg,
  'cost-comparison': costComparison,
  'bin-scan': binScan,
  'hit-scan': hitScan,
  'form-factor': formFactor,
};

export function detailTables(finding: Finding): Table[] {
  const body = TABLES[finding.type]?.(finding);
  const { name: subject, why, spec } = finding;
  return body ? [{ subject, why, notes: present(finding, spec).notes, ...body }] : [];
}
