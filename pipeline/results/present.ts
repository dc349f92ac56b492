/** What a result shows beside its value, as plain text for a terminal or a page. */
import type { ResultSpec } from '../../schemas/results/keys.js';
import { quotedChi2 } from '../../stages/support/analysis/quality.js';
import type { Result, Summary } from '../../stages/support/data/result.js';
import { counted } from '../units.js';
import { budgetNotes } from './budget.js';
import { numberIn, quoteField, unitOf } from './fields.js';
import { exactly, withError } from './notation.js';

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

/** What a kind of result adds to the value and the facts that all fits have. */
export type Extras = Partial<Omit<Presentation, 'value'>>;

/** What the text of a run needs of each kind of result. */
export interface ResultText<Spec extends ResultSpec = ResultSpec> {
  /** A stored result knows no names: `spec`, its entry in the study, has those of the results that it combines. */
  text(summary: Summary, spec: Spec): Extras;
}

/** An uncorrelated χ² is not expected to be its degrees of freedom, so it is shown with what is. Undefined for any other. */
export const expectedChi2Of = ({ expectedChi2, correlated }: Summary) =>
  typeof expectedChi2 === 'number' && !correlated ? expectedChi2 : undefined;

function qualityFacts(summary: Summary): string[] {
  const { dof, pValue, errors } = summary;
  const chi2 = `χ²/dof = ${quotedChi2(numberIn(summary, 'chi2'))}/${dof}`;
  if (typeof pValue !== 'number') return errors === 'propagated' && dof ? [chi2] : [];
  const expectedChi2 = expectedChi2Of(summary);
  const expected = expectedChi2 === undefined ? '' : `expected χ² ${quotedChi2(expectedChi2)}, `;
  return [`${chi2} (${expected}${pValue < 0.01 ? 'p < 0.01' : `p = ${pValue.toFixed(2)}`})`];
}

export function commonFacts(summary: Summary): string[] {
  const { range, bins, bin, errors, replicas } = summary;
  const chains = Array.isArray(replicas) && replicas.length > 1 ? ` in ${replicas.length} chains` : '';
  const facts = [
    Array.isArray(range) && `t = ${range.join('–')}`,
    ...qualityFacts(summary),
    summary.correlated === true && 'correlated',
    summary.covariance === 'resampled' && 'resampled covariance',
    errors === 'gamma' && 'tauInt' in summary && `τ_int = ${quoteField(summary, 'tauInt')}`,
    'effectiveConfigurations' in summary && 'reweighted',
    errors === 'propagated' && 'from means and errors',
    typeof bins === 'number' && (bin === 1 ? counted(bins, 'configuration') : `${bins} bins of ${bin}`) + chains,
  ];
  return facts.filter((fact) => fact !== false);
}

/** The value with its error, on each side where the bootstrap gave two, or with its statistical and systematic errors. */
export function quoteNumber(summary: Summary): string {
  if ('statistical' in summary)
    return withError(summary.value, [numberIn(summary, 'statistical'), numberIn(summary, 'systematic')]);
  // Only a constant, or what is made of other results, has a budget. A fit with no error keeps its (0).
  if (summary.error === 0 && 'budget' in summary) return exactly(summary.value);
  if (!('errorPlus' in summary)) return withError(summary.value, summary.error);
  return withError(summary.value, { plus: numberIn(summary, 'errorPlus'), minus: numberIn(summary, 'errorMinus') });
}

export const quoteSummary = (summary: Summary) => [quoteNumber(summary), unitOf(summary)].filter(Boolean).join(' ');

export function present(kind: ResultText, { summary }: Result, spec: ResultSpec): Presentation {
  const { facts = [], table = [], notes = [] } = kind.text(summary, spec);
  return {
    value: quoteSummary(summary),
    facts: [...facts, ...commonFacts(summary)],
    table,
    notes: [...notes, ...budgetNotes(summary)],
  };
}
