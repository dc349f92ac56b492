/** Projects that solve through hadrons-stand-in.js. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { withInputFile } from '../../dist/pipeline/files/input-file.js';
import { shellQuote } from '../../dist/schemas/text.js';
import { readPropagator } from '../../dist/stages/support/formats/scidac-propagator.js';
import { jsonLinesIn } from './store.js';

export const STAND_IN = [process.execPath, fileURLToPath(new URL('hadrons-stand-in.js', import.meta.url))]
  .map(shellQuote)
  .join(' ');

/** The twelve columns of a propagator's file. */
export function readColumns(path, lattice) {
  const blocks = withInputFile(path, (file) => [...readPropagator(file, lattice)]);
  return blocks[0].map((_, column) => Float64Array.from(blocks.flatMap((block) => [...block[column]])));
}

/** |a − b| / |b| */
export function relativeDistance(a, b) {
  const squared = (numbers) => numbers.reduce((sum, x) => sum + x * x, 0);
  return Math.sqrt(squared(a.map((x, n) => x - b[n])) / squared(b));
}

/** The stand-in for a project: its command with any further words, and what its launches have noted. */
export function standInFor(project) {
  const path = project.path('launches.jsonl');
  const notes = () => jsonLinesIn(path);
  return {
    command: (more = '') => `${STAND_IN} {xml} --notes ${shellQuote(path)} ${more}`,
    /** For each launch that ended, the number of columns in each of its files. */
    launches: () => notes().flatMap(({ columns }) => (columns ? [columns] : [])),
    /** The processes of a launch that hangs. */
    pids: () => notes().findLast(({ pids }) => pids)?.pids,
  };
}

/** A zombie has ended, even if nobody has collected it. */
export function isAlive(pid) {
  try {
    return !/\) Z /.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  } catch {
    return false;
  }
}

/** The largest difference between two correlators, over the largest value of the second. */
export function largestDifference(found, expected) {
  const [a, b] = [found, expected].map((values) => values.flat(2));
  return Math.max(...b.map((x, n) => Math.abs(a[n] - x))) / Math.max(...b.map(Math.abs));
}
