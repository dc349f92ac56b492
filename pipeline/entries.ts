/** The programs that `launch` can start. The image holds this module and all that it imports. */
import type { Entries } from './start/image/launch.js';

export const entries: Entries = {
  commandLine: () => import('./cli/command-line.js'),
  worker: () => import('./programs/serve-tasks.js'),
};
