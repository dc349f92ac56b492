/** Problems as `file:line:column: key: message`, in the order of the file. */
import { Refusal } from '../../schemas/errors.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';

const MAX_SHOWN = 30;

const formatKey = (path: KeyPath) =>
  path.map((part, depth) => (typeof part === 'number' ? `[${part}]` : `${depth ? '.' : ''}${String(part)}`)).join('');

export function refusal(file: string, document: StudyDocument, problems: Problem[]): Refusal {
  const lines = problems
    .slice(0, MAX_SHOWN)
    .map((problem) => ({ ...problem, ...document.locate(problem) }))
    .sort((a, b) => a.line - b.line || a.column - b.column)
    .map(({ line, column, path, message }) => [`${file}:${line}:${column}`, formatKey(path), message])
    .map((parts) => parts.filter(Boolean).join(': '))
    .map((text) => text.replace(/\p{Cc}/gu, '\ufffd'));
  if (problems.length > MAX_SHOWN) lines.push(`… and ${problems.length - MAX_SHOWN} more`);
  return new Refusal(lines.join('\n'));
}
