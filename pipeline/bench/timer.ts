import { median } from '../../stages/support/statistics/resampling.js';
import type { Yardstick } from './yardstick.js';

export interface Figure {
  what: string;
  seconds: number;
  /** The same time, in sweeps of the yardstick on as many threads. */
  sweeps?: number;
  /** In a test of scaling: the threads, and how many times faster they were than one. */
  threads?: number;
  speedUp?: number;
  /** Peak resident bytes. */
  memory?: number;
}

export async function secondsFor(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** Times `work`, which does something `count` times, in turn with the yardstick if there is one, and takes medians. */
export type Timer = (threads: number, work: () => unknown, count?: number) => Promise<Omit<Figure, 'what'>>;

export const timerWith =
  (repeats: number, yardstick?: Yardstick): Timer =>
  async (threads, work, count = 1) => {
    const ours: number[] = [];
    const theirs: number[] = [];
    for (let turn = 0; turn < repeats; turn++) {
      ours.push((await secondsFor(work)) / count);
      if (yardstick) theirs.push(await yardstick(threads));
    }
    return { seconds: median(ours), ...(yardstick && { sweeps: median(ours) / median(theirs) }) };
  };
