/** Names for the files of tables and plots. */
import type { Table } from '../report/table.js';

/** Numbers the names that come again. Some file systems take mPi and mpi for one name. */
export function distinctNames(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((name) => {
    let free = name;
    for (let copy = 2; taken.has(free.toLowerCase()); copy++) free = `${name}-${copy}`;
    taken.add(free.toLowerCase());
    return free;
  });
}

/** Without an extension. They have only such signs as LaTeX's `\input` takes. */
export const tableFileNames = (tables: Table[]) =>
  distinctNames(
    tables.map(({ name, title, subject = '' }) => {
      const words = (name ?? `${subject} ${title.toLowerCase()}`).match(/[A-Za-z\d]+/g) ?? [];
      return ['table', ...words].join('-').slice(0, 126);
    }),
  );
