/** The text of `zedtwo diff`: a table of shifts, then each cause once, under the names of the results that it moves. */
import { groupBy } from '../../../schemas/collections.js';
import { firstFew } from '../../plan/numbered-files.js';
import { withError } from '../../results/notation.js';
import { describeDifference, describeEdit } from '../../run/differences.js';
import { formatTable, printable } from '../../terminal.js';
import { counted } from '../../units.js';
import type { Cause } from './causes.js';
import type { Diff, DiffEntry, SideValue } from './diff.js';

const MAX_EDITS = 12;

function formatValue(side: SideValue | null): string {
  if (!side) return '';
  return side.value === undefined ? 'deleted' : withError(side.value, side.error ?? 0);
}

const STATUS_WORDS: Record<string, string> = { added: 'only in B', removed: 'only in A', 'not run': 'not run again' };

function describeShift({ status, shift }: DiffEntry): string {
  if (status !== 'changed') return STATUS_WORDS[status] ?? status;
  if (shift === null) return 'changed';
  if (shift === 0) return 'the same value';
  const size = Math.abs(shift);
  if (size < 0.01) return 'under 0.01 σ';
  return `${shift < 0 ? '−' : '+'}${size.toFixed(size < 10 ? 2 : 0)} σ`;
}

function describeCause({ stage, label, text, count, trajectories, alike }: Cause): string {
  const named = trajectories.length > 1 ? 'trajectories' : 'trajectory';
  const reach = [
    ...(alike > 0 ? [`and ${alike} more like it`] : []),
    ...(count > 1 ? [counted(count, 'stage')] : []),
    ...(trajectories.length > 0 ? [`${named} ${firstFew(trajectories.map(String))}`] : []),
  ];
  return `${[stage, label].filter(Boolean).join(', ')}: ${text}${reach.length > 0 ? ` (${reach.join('; ')})` : ''}`;
}

/** An edit of a file that several studies or variants share is shown once. */
function describeEdits(edits: Diff['edits']): string[] {
  const groups = groupBy(edits, (edit) => `${edit.study === undefined} ${describeDifference(edit)}`);
  return [...groups.values()].map((same) => {
    const studies = same.flatMap(({ study }) => study ?? []);
    return describeEdit({ ...same[0], study: firstFew(studies) });
  });
}

export function formatDiff({ a, b, results, measurements, edits }: Diff): string {
  const all = [...Object.entries(results), ...Object.entries(measurements)];
  const parts = [a === b ? `${a}: there is no earlier run with different results` : `A: ${a}\nB: ${b}`];
  const rows = Object.entries(results).map(([name, one]) => [
    name,
    ...[one.a, one.b].map(formatValue),
    describeShift(one),
  ]);
  if (rows.length > 0) parts.push(formatTable(['result', 'A', 'B', "shift, in A's errors"], rows));
  const others = groupBy(Object.entries(measurements), ([, one]) => describeShift(one));
  if (others.size > 0)
    parts.push([...others].map(([status, some]) => `${status}: ${some.map(([name]) => name).join(', ')}`).join('\n'));
  if (all.some(([, { status }]) => status === 'not run'))
    parts.push('What the last run left out, or failed to make, may have moved. Run the whole study to compare it.');

  const lines = all.flatMap(([name, { causes }]) => causes.map((cause) => ({ name, line: describeCause(cause) })));
  const namesByLine = groupBy(lines, ({ line }) => line);
  const linesByNames = groupBy(namesByLine, ([, some]) => [...new Set(some.map(({ name }) => name))].join(', '));
  const blocks = [...linesByNames].map(([names, some]) => [`  ${names}`, ...some.map(([line]) => `    ${line}`)]);
  if (blocks.length > 0) parts.push(['causes, the earliest stage first', ...blocks.flat()].join('\n'));
  const described = describeEdits(edits);
  const shown = described.slice(0, MAX_EDITS);
  if (described.length > MAX_EDITS) shown.push(`and ${described.length - MAX_EDITS} more: see --json`);
  if (edits.length > 0) parts.push(['in the study', ...shown].join('\n  '));
  return printable(parts.join('\n\n'));
}
