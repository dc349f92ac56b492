/**
 * tmLQCD's onlinemeas. A row is the correlator's number, a 1, t from 0 to T/2, C(t) and C(T − t), with t counted from
 * the source. At t = 0 and T/2 the last column is a zero that stands for nothing.
 */
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { linesOf } from '../limits.js';
import { printedNumber, requireWholeLastNumber } from './numbers.js';
import { chosenSamples, type Reading, type Sample } from './sample.js';

const NAMES = new Map(Object.entries({ 1: 'PP', 2: 'PA', 6: 'PV' }));

/** There is no header. A table of real and imaginary parts may start alike, but its last column is far smaller. */
export function isOnlinemeas(text: string): boolean {
  const [first, second = []] = text
    .slice(0, 400)
    .trim()
    .split(/\s*\n\s*/)
    .map((line) => line.split(/\s+/));
  const starts = (cells: string[], t: number) =>
    cells.length === 5 && NAMES.has(cells[0]) && cells[1] === '1' && cells[2] === String(t);
  const ratio = Math.abs(Number(second[4]) / Number(second[3]));
  return starts(first, 0) && Number(first[4]) === 0 && starts(second, 1) && !(ratio < 0.1);
}

interface Block {
  name: string;
  number: string;
  line: number;
  end: number;
  forward: number[];
  backward: number[];
}

function blocksOf(lines: string[]): Block[] {
  const blocks: Block[] = [];
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    const cells = text.trim().split(/\s+/);
    if (cells[0] === '' || cells[0].startsWith('#')) continue;
    const [number, , t] = cells;
    if (t === '0')
      blocks.push({ name: NAMES.get(number) ?? number, number, line, end: line, forward: [], backward: [] });
    const block = blocks[blocks.length - 1];
    if (cells.length !== 5 || number !== block.number || cells[1] !== '1' || t !== String(block.forward.length)) {
      throw new Failure(
        `line ${line}: ${quoted(text.trim())} is not the next row of tmLQCD's onlinemeas; the file is cut off or ` +
          'damaged, so copy it again, or name its columns if it is another table',
      );
    }
    block.forward.push(printedNumber(cells[3], `line ${line}`));
    block.backward.push(printedNumber(cells[4], `line ${line}`));
    block.end = line;
  }
  return blocks;
}

export function readOnlinemeas(text: string, reading: Reading): Sample[] {
  const lines = linesOf(text);
  const blocks = blocksOf(lines);
  requireWholeLastNumber(lines);
  const short = blocks.find(({ backward }) => backward.at(-1) !== 0 || backward.length !== blocks[0].backward.length);
  if (short) {
    throw new Failure(
      `line ${short.end}: ${short.name} does not end at t = T/2; the file is cut off, so copy it again`,
    );
  }
  return chosenSamples(
    blocks,
    reading,
    ({ line, forward, backward }) => ({
      where: `line ${line}`,
      re: [...forward, ...backward.slice(1, -1).reverse()],
      fromSource: true,
    }),
    ({ number }) => [number],
  );
}
