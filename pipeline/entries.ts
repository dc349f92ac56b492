/** The programs that are started by `launch`, and so the root of the image. */
import type { Entries } from './start/image/launch.js';

export const entries: Entries = {
  commandLine: () => import('./cli/command-line.js'),
  worker: () => import('./programs/serve-tasks.js'),
};
