/** Problems as `file:line:column: key: message`, in the order of the file. */
import { Refusal } from '../../schemas/errors.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';

const MAX_SHOWN = 30;

const formatKey = (path: KeyPath) =>
  path.map((step, depth) => (typeof step === 'number' ? `[${step}]` : `${depth ? '.' : ''}${String(step)}`)).join('');

export function refusal(file: string, document: StudyDocument, problems: Problem[]): Refusal {
  const lines = problems
    .slice(0, MAX_SHOWN)
    .map((problem) => ({ ...problem, ...document.place(problem) }))
    .sort((a, b) => a.line - b.line || a.column - b.column)
    .map(({ line, column, path, message }) =>
      [`${file}:${line}:${column}`, formatKey(path), message]
        .filter(Boolean)
        .join(': ')
        .replace(/\p{Cc}/gu, '\ufffd'),
    );
  if (problems.length > MAX_SHOWN) lines.push(`… and ${problems.length - MAX_SHOWN} more`);
  return new Refusal(lines.join('\n'));
}
