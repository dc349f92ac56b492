/** Joins pieces of work into tasks that keep all the cores of their allocation busy. */
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { isInversion } from '../../plan/nodes.js';
import { isChain } from './split-work.js';

/** How many stages of a piece can run side by side. */
export const widthOf = (piece: Node[]) => Math.max(1, piece.filter(isInversion).length);

/**
 * Tasks of about equal width: at least `width` where there is that much work, unless `fits` says that a task would be
 * too long. The chain of generated fields stays by itself.
 */
export function fillNodes(pieces: Node[][], width: number, fits: (pieces: Node[][]) => boolean): Node[][][] {
  const others = pieces.filter(([node]) => !isChain(node));
  const tasks: Node[][][] = [];
  let left = sumOf(others, widthOf);
  let room = 0;
  for (const piece of others) {
    const last = tasks.at(-1);
    if (last && room > 0 && fits([...last, piece])) last.push(piece);
    else {
      tasks.push([piece]);
      room = left / Math.max(1, Math.floor(left / width));
    }
    [left, room] = [left - widthOf(piece), room - widthOf(piece)];
  }
  return [...pieces.filter(([node]) => isChain(node)).map((piece) => [piece]), ...tasks];
}
