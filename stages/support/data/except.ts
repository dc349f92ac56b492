/** The key `except`, which leaves out trajectories. */
import { medianBy } from '../../../schemas/collections.js';

/** Runs of consecutive numbers, in a list that rises. */
function runsOf(numbers: number[]): number[][] {
  const runs: number[][] = [];
  for (const [k, n] of numbers.entries()) {
    if (numbers[k - 1] !== n - 1) runs.push([]);
    runs[runs.length - 1].push(n);
  }
  return runs;
}

/**
 * The numbers and ranges of `except` that are probably mistyped. A range may step over numbers that the ensemble never
 * had, and a number may be in a gap, since the file of a bad configuration is often deleted too.
 */
function strayRuns(except: number[], trajectories: number[]): string[] {
  const present = new Set(trajectories);
  const rising = [...present].sort((a, b) => a - b);
  const step = medianBy(rising.slice(1).map((n, k) => n - rising[k])) ?? 1;
  const isGap = (n: number) => n > rising[0] && n < rising[rising.length - 1] && (n - rising[0]) % step === 0;
  return runsOf(except)
    .filter((run) => !run.some((n) => present.has(n) || isGap(n)))
    .map((run) => (run.length > 1 ? `${run[0]}-${run[run.length - 1]}` : String(run[0])));
}

/** Whether a trajectory is to be used. */
export function keptBy(except: number[] = []): (trajectory: number) => boolean {
  const leftOut = new Set(except);
  return (trajectory) => !leftOut.has(trajectory);
}

/** The items whose trajectories are not in `except`. `refuse` is called if none is left. */
export function leaveOut<Item extends { trajectory: number }>(
  items: Item[],
  except: number[] | undefined,
  { warn, refuse }: { warn(message: string): void; refuse(message: string): never },
): Item[] {
  if (!except) return items;
  const trajectories = items.map(({ trajectory }) => trajectory);
  const stray = strayRuns(except, trajectories);
  if (stray.length > 0) {
    const listed = stray.slice(0, 5).join(', ') + (stray.length > 5 ? ', …' : '');
    warn(`except has ${listed}, but there is no such trajectory to leave out; check the number`);
  }
  const isKept = keptBy(except);
  const kept = items.filter(({ trajectory }) => isKept(trajectory));
  return kept.length > 0 || items.length === 0 ? kept : refuse('except leaves out every trajectory; keep some');
}
