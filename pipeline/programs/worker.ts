/** The program of a worker process. It takes one task at a time from the run that started it. */
import '../start/program.js';
import { StoreFolder } from '../../artifacts/folder.js';
import { Store } from '../../artifacts/store.js';
import { knownStages } from '../stages.js';
import type { Task } from '../run/execute/task.js';
import type { WorkerMessage, WorkerSetup } from '../run/execute/worker-messages.js';
import { damageReporter, toStderr } from '../messages.js';
import { TaskExecutor } from '../run/execute/task-executor.js';

const REPORT_MS = 200;
const LARGE_BYTES = 2 ** 27;

const { root, machine } = JSON.parse(process.argv[2]) as WorkerSetup;
const executor = new TaskExecutor(new Store(new StoreFolder(root), [], true, damageReporter(toStderr)), machine);
const parent = process.ppid;
const leave = () => process.kill(process.pid, 'SIGKILL');
const send = (message: WorkerMessage) => process.send?.(message, (error: Error | null) => error && leave());

let reported = 0;
function progress(fraction: number) {
  if (performance.now() - reported < REPORT_MS) return;
  reported = performance.now();
  // A solve never yields to the event loop, so this is where it learns that its run was killed.
  if (process.ppid !== parent) leave();
  send({ progress: fraction });
}

// Ctrl-C reaches the whole process group. The run ends its workers itself.
process.on('SIGINT', () => undefined);
process.on('disconnect', leave);
process.on('message', async (task: Task) => {
  const name = task.facts.recipe.stage;
  const stage = (await knownStages()).get(name);
  if (!stage) throw new Error(`there is no stage "${name}"`);
  send({ outcome: await executor.perform(stage, task, progress) });
  // V8 is slow to free large arrays by itself, and the next task needs their room.
  if (process.memoryUsage().arrayBuffers > LARGE_BYTES) globalThis.gc?.();
});
