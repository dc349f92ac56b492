/** Problems as `file:line:column: key: message`, in the order of the file. */
import { groupBy } from '../../schemas/collections.js';
import { Refusal } from '../../schemas/errors.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';

const MAX_SHOWN = 30;

const formatKey = (path: KeyPath) =>
  path.map((part, depth) => (typeof part === 'number' ? `[${part}]` : `${depth ? '.' : ''}${String(part)}`)).join('');

/** A mistake in a loop is made in every repeat. It is shown for the first. */
function withoutRepeats(problems: Problem[]): Problem[] {
  const keyOf = (problem: Problem) =>
    problem.context ? JSON.stringify([problem.typedPath, problem.message]) : problem;
  return Array.from(groupBy(problems, keyOf).values(), ([first, ...others]) =>
    others.length > 0 ? { ...first, context: `${first.context}; and ${others.length} more` } : first,
  );
}

export function refusal(file: string, document: StudyDocument, found: Problem[]): Refusal {
  const problems = withoutRepeats(found);
  const lines = problems
    .slice(0, MAX_SHOWN)
    .map((problem) => ({ ...problem, ...document.locate(problem) }))
    .sort((a, b) => a.line - b.line || a.column - b.column)
    .map(({ line, column, path, context, message }) => [
      `${file}:${line}:${column}`,
      formatKey(path) + (context ? ` (${context})` : ''),
      message,
    ])
    .map((parts) => parts.filter(Boolean).join(': '))
    .map((text) => text.replace(/\p{Cc}/gu, '\ufffd'));
  if (problems.length > MAX_SHOWN) lines.push(`… and ${problems.length - MAX_SHOWN} more`);
  return new Refusal(lines.join('\n'));
}
