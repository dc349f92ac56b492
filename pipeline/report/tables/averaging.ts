/** The corrections of all-mode averaging. */
import { correctionOf } from '../../../stages/support/analysis/correction.js';
import { measurement } from '../../../stages/support/data/measurement.js';
import type { Node } from '../../plan/graph.js';
import { readNode } from '../../run/outcome/outputs.js';
import type { Session } from '../../run/session.js';
import type { Provenances } from '../provenances.js';
import { plain, type Table } from '../table.js';

const percent = (fraction: number) => plain(100 * fraction, String(Number((100 * fraction).toPrecision(2))));

/** Of the study's measurements, and of those that its results make for themselves. */
export async function averagingTables({ cache, measurements }: Session, provenances: Provenances): Promise<Table[]> {
  const named = new Map<Node, string>(Object.entries(measurements).map(([name, node]) => [node, name]));
  const unnamed = provenances.nodes.filter(
    ({ inputs, label }) => inputs.exact && inputs.parts && !Object.hasOwn(measurements, label),
  );
  for (const [place, node] of unnamed.entries()) named.set(node, `${node.label}, correlator ${place + 1}`);
  const rows: Table['rows'] = [];
  for (const [node, name] of named) {
    const data = node.inputs.exact && (await readNode(cache, node, measurement))?.value;
    if (!data?.averaging) continue;
    const exact = data.averaging.exact.reduce((sum, one) => sum + one, 0) / data.trajectories.length;
    const counts = [plain(data.probes.length), plain(exact, String(Number(exact.toFixed(1))))];
    const why = provenances.ofOutput(name, node);
    for (const { channel, size, share } of correctionOf(data, data.averaging))
      rows.push({ why, cells: [name, channel, ...counts, percent(size), percent(share)] });
  }
  const head = ['Measurement', 'Channel', 'Approximate', 'Exact', 'Correction (%)', 'Share of the variance (%)'];
  const notes = [
    'The counts are of contractions on each configuration. The correction is the mean of exact − approximate, relative ' +
      'to the correlator. Its share is the part of the squared error that exact solves everywhere would remove. ' +
      'Both are medians over t.',
  ];
  return rows.length > 0 ? [{ title: 'All-mode averaging', head, rows, notes }] : [];
}
