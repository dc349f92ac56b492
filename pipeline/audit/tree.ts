/** A derivation as a tree of text: each result with its value, its entry in the study, and what its fit was made on. */
import type { Json } from '../../schemas/artifact.js';
import { isMapping } from '../../schemas/values.js';
import type { Summary } from '../../stages/support/data/result.js';
import { pathsIn, valueAt } from '../../stages/support/derived/inputs.js';
import { budgetNotes } from '../results/budget.js';
import { numberIn, quoteField, type Fields } from '../results/fields.js';
import { exactly } from '../results/notation.js';
import { commonFacts, quoteSummary } from '../results/present.js';
import type { NamedResult } from './derivation.js';
import { wrap } from './wrap.js';

/** A longer list of numbers, such as trajectories, is shown by its ends. */
const MAX_NUMBERS = 12;

/** Keys that only say how a result is shown. */
const PRESENTATION = ['label', 'labels', 'unit'];
const BOOTSTRAP = ['samples', 'seed'];

function asTyped(value: Json): string {
  if (typeof value === 'string') return value.trim().replace(/\s+/g, ' ');
  if (isMapping(value)) {
    if (Object.keys(value).join() === 'value,error') return `${value.value} ± ${value.error}`;
    const entries = Object.entries(value).map(([key, one]) => `${key}: ${asTyped(one as Json)}`);
    return `{ ${entries.join(', ')} }`;
  }
  if (!Array.isArray(value)) return String(value);
  const isLong = value.length > MAX_NUMBERS && value.every((one) => typeof one === 'number');
  return isLong ? `[${value[0]} … ${value.at(-1)}, ${value.length} in all]` : `[${value.map(asTyped).join(', ')}]`;
}

/** A list of mappings, such as the points of a curve, has a line for each. Flags that are off, and an error of 0, are left out. */
function entryLines(entry: Json | undefined): string[] {
  if (!isMapping(entry)) return [];
  const hidden = entry.errors === 'bootstrap' ? PRESENTATION : [...PRESENTATION, ...BOOTSTRAP];
  const items: string[] = [];
  const lists: string[] = [];
  for (const [key, value] of Object.entries(entry as Fields)) {
    if (hidden.includes(key) || value === false || value === undefined || (key === 'error' && value === 0)) continue;
    if (Array.isArray(value) && value.some(isMapping))
      lists.push(`${key}:`, ...value.map((one) => `  ${asTyped(one)}`));
    else items.push(`${key}: ${asTyped(value)}`);
  }
  return [...wrap(items, ''), ...lists];
}

function quoteQuantity(summary: Summary, path: string): string {
  const parts = path.split('.');
  const key = parts.pop() as string;
  const fields = parts.length > 0 ? valueAt(summary, parts.join('.')) : summary;
  const isExact = numberIn(fields as Fields, `${key}Error`) === 0;
  return `${path} = ${isExact ? exactly(numberIn(fields as Fields, key)) : quoteField(fields as Fields, key)}`;
}

/** `ensemble` and `ensemble of A` get an article, and a name such as `24I` does not. */
export const ensembleInWords = (name: string) => name.replace(/^(?=ensemble( of |$))/, 'the ');

/** Of a fit, only the numbers that are used. Of a derived result all, such as the parameters of a curve. */
function foundLines({ result, ensemble, inputs }: NamedResult, used: string[], isPassedOn: boolean): string[] {
  const where = ensemble ? [`on ${ensembleInWords(ensemble)}`] : [];
  if (!result) return where;
  const showsAll = inputs.length > 0 && !isPassedOn;
  const paths = pathsIn(result).filter((path) => showsAll || used.includes(path));
  const quantities = paths.map((path) => quoteQuantity(result, path));
  const facts = isPassedOn ? [] : commonFacts(result);
  return [...wrap(quantities, ''), ...wrap([...facts, ...where], '')];
}

/** The lines under the heading of the first result. A result that is used again refers to its first place. */
export function formatTree(derivation: NamedResult[]): string[] {
  const shown = new Set<number>();
  const quantitiesOf = (place: number) => [
    ...new Set(
      derivation.flatMap(({ inputs }) => inputs.flatMap((one) => (one.place === place ? one.quantities : []))),
    ),
  ];

  function linesUnder(place: number): string[] {
    shown.add(place);
    const named = derivation[place];
    const budget = place === 0 && named.result ? budgetNotes(named.result) : [];
    const isPassedOn = named.inputs.some((input) => derivation[input.place].key === named.key);
    const details = [...entryLines(named.entry), ...foundLines(named, quantitiesOf(place), isPassedOn), ...budget];
    const branches = named.inputs.flatMap((input, index) => {
      const { result } = derivation[input.place];
      const { study } = input;
      const isLast = index === named.inputs.length - 1;
      const value = result ? ` = ${quoteSummary(result)}` : ', whose file is not in the store';
      const isRepeated = shown.has(input.place);
      const isElsewhere = study !== undefined && study !== named.study && !input.name.startsWith(`${study}.`);
      const where = (isElsewhere ? `, in ${study}` : '') + (isRepeated ? ', as above' : '');
      const below = isRepeated ? [] : linesUnder(input.place);
      return [
        `${isLast ? '└─' : '├─'} ${input.name}${value}${where}`,
        ...below.map((line) => (isLast ? '   ' : '│  ') + line),
      ];
    });
    return [...details.map((line) => (branches.length > 0 ? '│  ' : '   ') + line), ...branches];
  }
  return linesUnder(0);
}
