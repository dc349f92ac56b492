/** A `--max-size` that cannot be meant, such as 200 for 200G, would have a run delete every field in the store. */
import { isBulk, readHoldings } from '../../../artifacts/holdings.js';
import type { Store } from '../../../artifacts/store.js';
import { sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { describeNode, isField, readBy } from '../../plan/nodes.js';
import { formatSize } from '../../units.js';

/** The headers of one HDF5 file. */
const SMALLEST_FILE = 4096;

/** The fields that must be in the store together for a node to run. */
const fieldBytes = (node: Node) =>
  sumOf([...new Set([node, ...readBy(node)])].filter(isField), ({ cost }) => cost.disk);

function unmet(cap: number, nodes: Node[], store: Store): string | undefined {
  const widest = nodes.reduce((most, node) => (fieldBytes(node) > fieldBytes(most) ? node : most), nodes[0]);
  if (widest && fieldBytes(widest) > cap)
    return `one stage (${describeNode(widest)}) needs ${formatSize(fieldBytes(widest))} in the store at once`;
  if (cap < SMALLEST_FILE) return 'no artifact fits in that';
  const larger = readHoldings(store).holdings.find((one) => isBulk(one) && one.need !== 'unneeded' && one.bytes > cap);
  return larger && `a single ${larger.kind} file in the store has ${formatSize(larger.bytes)}`;
}

/** Why the cap is refused, if it is. `nodes` are all that the run stands on, cached or not. */
export function capProblem(cap: number, nodes: Node[], store: Store): string | undefined {
  const reason = unmet(cap, nodes, store);
  const unit = cap > 0 && cap < SMALLEST_FILE ? `; a size with no unit is in bytes: did you mean ${cap}G?` : '';
  return reason && `--max-size ${formatSize(cap)} is too small: ${reason}${unit}`;
}
