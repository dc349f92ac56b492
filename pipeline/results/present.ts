/** What a result shows beside its value, as plain text for a terminal or a page. */
import type { Json } from '../../schemas/artifact.js';
import type { ResultSpec, TypedValue } from '../../schemas/results.js';
import type { Result, Summary } from '../../stages/support/data/result.js';
import { counted } from '../units.js';
import { withError } from './notation.js';

export interface Presentation {
  /** In the paper's notation. */
  value: string;
  /** Short remarks, such as the χ². */
  facts: string[];
  /** A heading row and then the rows; empty where there is no table. */
  table: string[][];
  /** Sentences to follow the table. */
  notes: string[];
}

type Fields = Record<string, Json>;
type Extras = Partial<Omit<Presentation, 'value'>>;

const number = (fields: Fields, key: string) => (typeof fields[key] === 'number' ? fields[key] : NaN);
const rowsOf = (fields: Fields, key: string) => fields[key] as Fields[];

/** `key` with its error, which is under `keyError` unless named. */
function quoted(fields: Fields, key: string, errorKey = key === 'value' ? 'error' : `${key}Error`): string {
  return fields[key] === null ? '–' : withError(number(fields, key), number(fields, errorKey));
}

const percent = (share: number) => `${Math.round(100 * share)}%`;

const namesOf = (given: (string | TypedValue)[] | undefined, rows: unknown[]) =>
  rows.map((_, k) => (typeof given?.[k] === 'string' ? given[k] : `[${k}]`));

function pdg(summary: Summary, spec?: ResultSpec): Extras {
  const given = spec?.type === 'pdg' ? spec : undefined;
  const lines = (key: string, names: (string | TypedValue)[] | undefined, role: string) => {
    const rows = rowsOf(summary, key);
    const labels = namesOf(names, rows);
    return rows.map((row, k) => [labels[k], role, quoted(row, 'value'), quoted(row, 'value', 'scaledError')]);
  };
  return {
    facts: [`S = ${number(summary, 'scale').toFixed(3)}`],
    table: [
      ['', '', 'value', 'scaled'],
      ...lines('inputs', given?.of, 'averaged'),
      ...lines('applied', given?.applyTo, 'applied'),
    ],
  };
}

function formFactor(summary: Summary): Extras {
  const points = rowsOf(summary, 'points').flatMap((point, k) =>
    ['R1', 'R2'].map((ratio) => [
      `[${k}]`,
      quoted(point, 'q2'),
      ratio,
      ...['fPlus', 'fMinus', 'fZero'].map((key) => quoted(point[ratio] as Fields, key)),
    ]),
  );
  const twist = (role: string) =>
    `${role}Twist: [${number(summary, `${role}TwistForZero`).toPrecision(5)}, 0, 0] alone ` +
    `(θ = ${quoted(summary, `${role}TwistForZero`)})`;
  const name = String(summary.quantity).replace('+', '₊').replace('f0', 'f₀').replace('q2', 'q²');
  const notes = [
    `Z_V = ${quoted(summary, 'ZV')}; masses ${quoted(summary, 'initialMass')} → ${quoted(summary, 'finalMass')}`,
    'fPlusAtZeroR1' in summary &&
      `f₊(0) = ${quoted(summary, 'fPlusAtZeroR1')} by R1, ${quoted(summary, 'fPlusAtZeroR2')} by R2`,
    number(summary, 'initialTwistForZero') > 0 && `q² = 0 with ${twist('initial')}, or with ${twist('final')}`,
  ];
  return {
    facts: [`${name} by ${summary.ratio} from kinematics ${JSON.stringify(summary.from)}`],
    table: [['kinematics', 'q²', '', 'f₊', 'f₋', 'f₀'], ...points],
    notes: notes.filter((note) => note !== false),
  };
}

const binScan = (summary: Summary): Extras => ({
  table: [
    ['size', 'bins', 'value', 'error / unbinned'],
    ...rowsOf(summary, 'scan').map((row) => {
      const ratio = number(row, 'ratio');
      const uncertainty = (ratio * number(row, 'errorOfError')) / number(row, 'error') || 0;
      return [`${row.size}`, `${row.bins}`, quoted(row, 'value'), withError(ratio, uncertainty)];
    }),
  ],
  notes: [`τ_int = ${quoted(summary, 'tauInt')} configurations; suggested bin size ${summary.suggestedSize}`],
});

const MORE: Record<string, string> = { hits: 'hits', times: 'time slices', configurations: 'configurations' };
const SHARES = { gauge: 'gauge', position: 'time slice', noise: 'noise' };

function hitScan(summary: Summary): Extras {
  const [variance, doubling] = [summary.variance, summary.doubling] as Fields[];
  const known = (fields: Fields, words: Record<string, string>, say: (x: number, word: string) => string) =>
    Object.entries(words)
      .flatMap(([key, word]) => (fields[key] === null ? [] : [say(number(fields, key), word)]))
      .join(', ');
  const notes = [
    'exact' in summary && `exact: ${quoted(summary, 'exact')}`,
    `variance: ${known(variance, SHARES, (share, word) => `${percent(share)} ${word}`)}` +
      ` (± ${percent(number(summary, 'varianceError'))})`,
    `doubling lowers the error by: ${known(doubling, MORE, (error, word) => `${percent(1 - error)} (${word})`)}`,
    `add ${MORE[String(summary.best)]}${summary.times === 1 ? '; to judge time slices too, measure on two' : ''}`,
  ];
  const rows = rowsOf(summary, 'scan').map((row) => [`${row.hits}`, `${row.inversions}`, quoted(row, 'value')]);
  return { table: [['hits', 'inversions', 'value'], ...rows], notes: notes.filter((note) => note !== false) };
}

function costComparison(summary: Summary, spec?: ResultSpec): Extras {
  const rows = rowsOf(summary, 'rows');
  const names = namesOf(spec?.type === 'cost-comparison' ? spec.of : undefined, rows);
  return {
    facts: [`the gain of ${names[1]} over ${names[0]}, in inversions for equal error`],
    table: [
      ['', 'value', 'inversions', `at ${rows[0].inversions} inversions`, 'gain'],
      ...rows.map((row, k) => [
        names[k],
        quoted(row, 'value'),
        `${row.inversions}`,
        quoted(row, 'value', 'errorAtEqualCost'),
        k > 0 ? quoted(row, 'gain') : '1',
      ]),
    ],
  };
}

const EXTRAS: Record<string, (summary: Summary, spec?: ResultSpec) => Extras> = {
  pdg,
  'form-factor': formFactor,
  'bin-scan': binScan,
  'hit-scan': hitScan,
  'cost-comparison': costComparison,
  'decay-constant': (summary) => ({
    notes: [`mass ${quoted(summary, 'mass')}, residual mass ${quoted(summary, 'residualMass')}`],
  }),
};

function commonFacts(summary: Summary): string[] {
  const { range, dof, bins, bin, pValue } = summary;
  const facts = [
    Array.isArray(range) && `t = ${range.join('–')}`,
    typeof pValue === 'number' && `χ²/dof = ${number(summary, 'chi2').toFixed(2)}/${dof}`,
    summary.correlated === true && 'correlated',
    typeof bins === 'number' && (bin === 1 ? counted(bins, 'configuration') : `${bins} bins of ${bin}`),
  ];
  return facts.filter((fact) => fact !== false);
}

/** The value with its error, on each side where the bootstrap gave two. */
export function quoteSummary(summary: Summary): string {
  if (!('errorPlus' in summary)) return withError(summary.value, summary.error);
  return withError(summary.value, { plus: number(summary, 'errorPlus'), minus: number(summary, 'errorMinus') });
}

/** A stored result knows no names: `spec`, its entry in the study, supplies those of the results that it combines. */
export function present({ type, summary }: Result, spec?: ResultSpec): Presentation {
  const { facts = [], table = [], notes = [] } = EXTRAS[type]?.(summary, spec) ?? {};
  return {
    value: quoteSummary(summary),
    facts: [...facts, ...commonFacts(summary)],
    table,
    notes,
  };
}
