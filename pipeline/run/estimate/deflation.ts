/** What `plan` says of deflation: that it should not pay, or that the estimate cannot tell. */
import { sumOf } from '../../../schemas/collections.js';
import { deflate } from '../../../stages/propagators/deflate/index.js';
import type { Node } from '../../plan/graph.js';
import { familyOf, isInversion, modesOf } from '../../plan/nodes.js';
import { counted } from '../../units.js';
import type { CacheState } from '../cache-state.js';

const isSetUp = ({ stage }: Node) => familyOf(stage.name) === deflate.name;

export function deflationEstimateWarnings(cache: CacheState, pending: Node[]): string[] {
  const setUps = pending.filter(isSetUp);
  if (setUps.length === 0) return [];
  const caveat = setUps.find(({ cost }) => cost.caveat)?.cost.caveat;
  if (caveat) {
    const hasRecords = cache.graph.nodes.some((node) => isSetUp(node) && cache.output(node));
    return hasRecords ? [] : [`${caveat}; run one configuration, and plan will then follow its records`];
  }
  const spent = sumOf(setUps, ({ cost }) => cost.seconds);
  const saved = sumOf(pending, ({ cost }) => cost.savedSeconds ?? 0);
  if (spent <= saved) return [];
  const solves = counted(pending.filter((node) => isInversion(node) && modesOf(node)).length, 'inversion');
  const share = Math.round((100 * Math.max(0, saved)) / spent);
  return [
    `solver.deflation should cost more than it saves: ${solves} would repay about ${share}% of the time to find ` +
      'the low modes; leave it out, or let zedtwo tune measure it',
  ];
}
