/** Tables as CSV files. */
import { csvBlocks, type Cell } from '../files/csv.js';
import { writeOutputFile } from '../files/output-file.js';

/** Prints the path when it is written. */
export function writeTable(path: string, header: string[], rows: Iterable<Cell[]>): void {
  writeOutputFile(path, csvBlocks(header, rows));
  console.log(path);
}

export const namesTable = (out?: string): out is string => /\.csv$/i.test(out ?? '');
