/** The summary at the end of a run, as text. */
import { sumOf } from '../../../schemas/collections.js';
import { counted, formatDuration } from '../../units.js';
import type { RunSummary } from './summary.js';

const MOST_TRAJECTORIES = 10;

export function formatWork({ json: { stages, solver } }: RunSummary, seconds: number): string {
  const all = Object.entries(stages);
  const ran = all.flatMap(([name, counts]) => (counts.ran > 0 ? `${counts.ran} ${name}` : []));
  const cachedCount = sumOf(all, ([, counts]) => counts.cached);
  const cached = counted(cachedCount, 'stage');
  if (ran.length === 0) return `computed nothing; ${cached} cached`;
  // The worst residual is that of exact solves, and there may be none.
  const worst = solver.worstResidual > 0 ? `, worst residual ${solver.worstResidual.toExponential(1)}` : '';
  const solves = solver.backend ? `; ${solver.iterations} iterations${worst}` : '';
  return `ran ${ran.join(', ')} in ${formatDuration(seconds)}; ${cached} cached${solves}`;
}

/** Undefined where all went well. */
export function formatFailures({ json: { failures, missing } }: RunSummary): string | undefined {
  if (failures.length + missing.length === 0) return undefined;
  if (failures.length === 0) return `deleted from the store during the run: ${missing.join(', ')}; run again`;
  const trajectories = [...new Set(failures.flatMap(({ trajectory }) => trajectory ?? []))];
  const listed =
    trajectories.slice(0, MOST_TRAJECTORIES).join(', ') + (trajectories.length > MOST_TRAJECTORIES ? ', …' : '');
  const where = listed && `, on ${trajectories.length > 1 ? 'trajectories' : 'trajectory'} ${listed}`;
  const lost = missing.length > 0 ? ` Not computed: ${missing.join(', ')}.` : '';
  return `${counted(failures.length, 'stage')} failed${where}.${lost} Everything else is kept. Fix the errors above, and run again.`;
}
