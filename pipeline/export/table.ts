/** Tables as CSV files. */
import { csvBlocks, type Cell } from '../files/csv.js';
import { printPaths, type Export } from './exporter.js';

export const tablesExport = (...tables: [path: string, header: string[], rows: Iterable<Cell[]>][]): Export => ({
  files: tables.map(([path, header, rows]) => ({ path, content: () => csvBlocks(header, rows) })),
  fixedNames: true,
  finish: printPaths,
});

export const namesTable = (out?: string): out is string => /\.csv$/i.test(out ?? '');
