/** A diff as a page: a table of shifts, then each cause once, under the names that it moves. */
import { groupBy } from '../../../schemas/collections.js';
import { firstFew } from '../../plan/numbered-files.js';
import { withError } from '../../results/notation.js';
import { formatTable, printable } from '../../terminal.js';
import { counted } from '../../units.js';
import type { Cause } from './causes.js';
import type { Diff, Entry, Quoted } from './diff.js';

const MOST_EDITS = 12;

const quoted = (one: Quoted | null) =>
  !one ? '' : one.value === undefined ? 'deleted' : withError(one.value, one.error ?? 0);

function describeShift({ status, shift }: Entry): string {
  if (status !== 'changed') return { added: 'only in B', removed: 'only in A' }[status as string] ?? status;
  if (shift === null) return 'changed';
  if (shift === 0) return 'the same value';
  const size = Math.abs(shift);
  return `${shift < 0 ? '−' : '+'}${size < 0.01 ? size.toExponential(0) : size.toFixed(size < 10 ? 2 : 0)} σ`;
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

export function formatDiff({ a, b, results, measurements, edits }: Diff): string {
  const all = [...Object.entries(results), ...Object.entries(measurements)];
  const parts = [a === b ? `${a}: no other run is noted, or none that gave anything else` : `A: ${a}\nB: ${b}`];
  const rows = Object.entries(results).map(([name, one]) => [name, quoted(one.a), quoted(one.b), describeShift(one)]);
  if (rows.length > 0) parts.push(formatTable(['result', 'A', 'B', "shift, in A's errors"], rows));
  const others = groupBy(Object.entries(measurements), ([, one]) => describeShift(one));
  if (others.size > 0)
    parts.push([...others].map(([status, some]) => `${status}: ${some.map(([name]) => name).join(', ')}`).join('\n'));

  const lines = all.flatMap(([name, { causes }]) => causes.map((cause) => ({ name, line: describeCause(cause) })));
  const namesOf = ([, some]: [string, typeof lines]) => [...new Set(some.map(({ name }) => name))].join(', ');
  const blocks = [
    ...groupBy(
      groupBy(lines, ({ line }) => line),
      namesOf,
    ),
  ].map(([names, some]) => [`  ${names}`, ...some.map(([line]) => `    ${line}`)].join('\n'));
  if (blocks.length > 0) parts.push(['where they part, the earliest stage first', ...blocks].join('\n'));
  const shown = edits.slice(0, MOST_EDITS).map(({ text }) => text);
  if (edits.length > MOST_EDITS) shown.push(`and ${edits.length - MOST_EDITS} more: see --json`);
  if (edits.length > 0) parts.push(['in the study', ...shown].join('\n  '));
  return printable(parts.join('\n\n'));
}
