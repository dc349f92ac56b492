/** The text of `zedtwo why`: each type of stage once, with the values that its parameters and notes take. */
import { dirname } from 'node:path';
import type { Json } from '../../schemas/artifact.js';
import { groupBy, sumOf } from '../../schemas/collections.js';
import { clockSecondsOf } from '../../schemas/record.js';
import { isMapping } from '../../schemas/values.js';
import { quoteSummary } from '../results/present.js';
import { printable } from '../terminal.js';
import { counted, formatDuration } from '../units.js';
import type { Derivation } from './derivation.js';
import { isDerived, type RecordedStage } from './provenance.js';
import { ensembleInWords, formatTree } from './tree.js';
import type { Explanation } from './why.js';
import { wrap } from './wrap.js';

const MAX_VALUES = 4;
const MAX_FILES = 6;
const MAX_SERIES = 24;

function formatValue(value: Json, exact: boolean): string {
  if (typeof value === 'number') {
    const rounded = exact || Number.isInteger(value) ? value : Number(value.toPrecision(7));
    return rounded !== 0 && Math.abs(rounded) < 1e-4 ? rounded.toExponential(exact ? undefined : 2) : String(rounded);
  }
  if (typeof value !== 'object' || value === null) return String(value);
  if (!Array.isArray(value)) {
    const entries = Object.entries(value).map(([key, one]) => `${key} ${formatValue(one, exact)}`);
    return `{${entries.join(', ')}}`;
  }
  if (value.length > 2 * MAX_VALUES) return `[${formatValue(value[0], exact)}, … ${value.length} in all]`;
  return `[${value.map((one) => formatValue(one, exact)).join(', ')}]`;
}

/** A range for numbers, and otherwise the first few distinct values. */
function summariseValues(values: Json[], exact: boolean): string {
  const distinct = [...new Set(values.map((value) => formatValue(value, exact)))];
  if (distinct.length > 2 && values.every((value) => typeof value === 'number')) {
    const sorted = values.toSorted((a, b) => a - b);
    return `${formatValue(sorted[0], exact)} to ${formatValue(sorted[sorted.length - 1], exact)}`;
  }
  return distinct.length > MAX_VALUES ? `${distinct[0]} and ${distinct.length - 1} others` : distinct.join(' or ');
}

/** For each key of the mappings, "key values", with the values that it takes among them. */
function summariseKeys(mappings: Record<string, Json>[], exact: boolean): string[] {
  const entries = mappings.flatMap((mapping) => Object.entries(mapping)).filter(([, value]) => value !== null);
  return [...groupBy(entries, ([key]) => key)].map(([key, group]) => {
    const values = group.map(([, value]) => value);
    return `${key} ${summariseValues(values, exact)}`;
  });
}

const notesOf = ({ notes }: RecordedStage) =>
  Object.fromEntries(Object.entries(notes).filter(([, value]) => !isMapping(value)));

export function describeStage(steps: RecordedStage[]): string[] {
  const [{ stage, version }] = steps;
  const backends = [...new Set(steps.flatMap(({ made }) => made.backend ?? []))];
  const deleted = steps.filter(({ path }) => !path).length;
  const duration = formatDuration(sumOf(steps, clockSecondsOf));
  const head = [`${stage} (version ${version}) × ${steps.length}`, duration, ...backends];
  if (deleted > 0) head.push(`${counted(deleted, 'file')} since deleted`);
  // The parameters of a derived result are its formulas as machines read them. The tree has them as they were typed.
  const allParams = steps.filter((step) => !isDerived(step)).map(({ params }) => params);
  const allUnhashedInputs = steps.map(({ aids = {} }) => aids);
  const notes = steps[0].files ? [] : summariseKeys(steps.map(notesOf), false);
  const warnings = [...new Set(steps.flatMap((step) => step.warnings))];
  return [
    head.join(', '),
    ...wrap(summariseKeys(allParams, true), '  '),
    ...wrap([...notes, ...summariseKeys(allUnhashedInputs, true)], '  '),
    ...warnings.slice(0, MAX_VALUES).map((text) => `  warning: ${text}`),
  ];
}

/** Shows the whole header of the first file, and for each other file only the entries that differ. */
function describeSeries(steps: RecordedStage[]): string[] {
  const lines = steps.slice(0, MAX_FILES).flatMap((step, index) => {
    const files = Object.entries(step.files ?? {}).flatMap(([name, paths]) =>
      [paths]
        .flat()
        .slice(0, MAX_FILES)
        .map((path, at) => `  ${[step.inputs[name]].flat()[at]}  ${path}`),
    );
    const ownEntries = (notes: Json | undefined, firstNotes: Json | undefined) => {
      const first = Object(index === 0 ? {} : firstNotes) as Record<string, Json>;
      const differs = ([name, value]: [string, Json]) => JSON.stringify(value) !== JSON.stringify(first[name]);
      return Object.fromEntries(Object.entries(notes ?? {}).filter(differs));
    };
    const parts = [ownEntries(notesOf(step), steps[0].notes)];
    for (const [name, value] of Object.entries(step.notes))
      if (isMapping(value)) parts.push(ownEntries(value, steps[0].notes[name]));
    return [...files, ...parts.flatMap((part) => wrap(summariseKeys([part], false), '    '))];
  });
  return [...lines, ...(steps.length > MAX_FILES ? [`  and ${steps.length - MAX_FILES} more`] : [])];
}

/** Files whose paths differ only in their last number are one series, so that every ensemble is shown. */
export function describeFiles(steps: RecordedStage[]): string[] {
  const firstPath = ({ files }: RecordedStage) => Object.values(files ?? {}).flat()[0] ?? '';
  const series = groupBy(steps, (step) => firstPath(step).replace(/\d+(?=[^\d/]*$)/, ''));
  const groups = series.size > MAX_SERIES ? groupBy(steps, (step) => dirname(firstPath(step))) : series;
  return ['read from', ...(groups.size > MAX_SERIES ? [steps] : [...groups.values()]).flatMap(describeSeries)];
}

/** Each type of stage, the last first, and then the files that were read. */
function describeStages(steps: RecordedStage[]): string[] {
  const byStage = groupBy(steps.toReversed(), ({ stage, version }) => `${stage} ${version}`);
  // Several imports may read one file.
  const reading = steps.filter(({ files }) => files);
  const readers = [...groupBy(reading, ({ files }) => JSON.stringify(files)).values()].map(([first]) => first);
  return [
    ...[...byStage.values()].flatMap((group) => describeStage(group.reverse())),
    ...(readers.length > 0 ? ['', ...describeFiles(readers)] : []),
  ];
}

const section = (title: string, steps: RecordedStage[]) => [
  '',
  title,
  ...describeStages(steps).map((line) => line && `  ${line}`),
];

function describeDerivation({ derivation, ensembles }: Derivation, steps: RecordedStage[]): string[] {
  const byKey = new Map(steps.map((step) => [step.key, step]));
  const ofEnsembles = new Set(ensembles.flatMap((ensemble) => ensemble.steps));
  const others = steps.filter(({ key }) => !ofEnsembles.has(key));
  const hint = 'this record does not keep the entry; for the formulas, give the study and the name of the result';
  return [
    ...(derivation[0].entry === undefined ? [hint] : []),
    ...formatTree(derivation),
    ...section('stages that combine results', others),
    ...ensembles.flatMap(({ name, steps: keys }) =>
      section(
        `stages on ${ensembleInWords(name)}`,
        keys.flatMap((key) => byKey.get(key) ?? []),
      ),
    ),
  ];
}

export function formatExplanation(explanation: Explanation): string {
  const { name, artifact, result, steps, unknown, derivation, ensembles = [] } = explanation;
  const { kind, path, label } = steps[steps.length - 1];
  const times = steps.map(({ made }) => made.at.replace(/T(.{8}).*/, ' $1')).sort();
  const all = (pick: (step: RecordedStage) => string) => summariseValues(steps.map(pick), true);
  const incomplete = `incomplete: this store lacks ${counted(unknown.length, 'record')} of earlier stages`;
  const heading = `${name ?? label}${result ? ` = ${quoteSummary(result)}` : ''}`;
  const lines = [
    heading,
    `${kind} ${artifact}, ${path ? `in ${path}` : 'whose file has been deleted'}`,
    '',
    ...(derivation
      ? [derivation[0].name, ...describeDerivation({ derivation, ensembles }, steps)]
      : describeStages(steps)),
    '',
    ...(unknown.length > 0 ? [incomplete] : []),
    `made by zedtwo ${all(({ made }) => made.zedtwo)} on ${all(({ made }) => made.host)}, from ${times[0]} to ${times.at(-1)} UTC`,
    `${counted(steps.length, 'stage')}; --json gives each in full`,
  ];
  return printable(lines.join('\n'));
}
