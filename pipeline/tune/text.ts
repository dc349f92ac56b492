/** What `tune` found, as text. */
import { Document, isMap, visit } from 'yaml';
import { formatTable, printable } from '../terminal.js';
import type { Verdict } from './candidate.js';
import type { Tuning } from './tune.js';

/** The keys as they would be written in a study, with each setting on one line. */
function formatKeys(keys: Verdict['keys']): string {
  const document = new Document(keys);
  visit(document, {
    Map(_, map, path) {
      const isInnermost = !map.items.some(({ value }) => isMap(value));
      map.flow = isInnermost || path.filter(isMap).length >= 3;
    },
  });
  return document.toString({ lineWidth: 0 }).trimEnd();
}

const describeLoss = (gain: number) =>
  `The study's solver.deflation costs more than it saves: with it, exact solves take ${(1 / gain).toFixed(1)} times as long.`;

function formatSource(tuned: Tuning['sources'][number]): string {
  const { source, measurement, shots, candidates, untried, deflationGain, best, reason } = tuned;
  const rows = candidates.map(({ label, work, scatter, gain, timeGain }) => [
    label,
    work.toFixed(2),
    scatter.toPrecision(2),
    gain.toFixed(2),
    timeGain.toFixed(2),
  ]);
  const head = ['tried', 'work', 'scatter', 'gain in work', 'in time'];
  return [
    `source ${source}, ${shots} on each configuration, tuned for ${measurement}`,
    ...(rows.length > 0 ? [formatTable(head, rows, [1, 2, 3, 4])] : []),
    ...untried.filter((why) => !reason?.includes(why)).map((why) => `Not tried: ${why}.`),
    ...(deflationGain !== null && deflationGain < 1 ? [describeLoss(deflationGain)] : []),
    best
      ? `For the same error in about ${best.timeGain.toFixed(1)} times less solving, set\n\n${formatKeys(best.keys)}`
      : `No setting saves time (${reason}). Solve this source exactly, with no approximate and no deflation.`,
  ].join('\n\n');
}

export const formatTuning = ({ sources }: Tuning) => printable(sources.map(formatSource).join('\n\n'));
