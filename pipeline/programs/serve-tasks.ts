/** A worker takes one task at a time from the run that started it, or a few that go together. */
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { StoreFolder } from '../../artifacts/folder.js';
import { Store } from '../../artifacts/store.js';
import { isExpected } from '../../schemas/errors.js';
import type { Stage } from '../../stages/support/stage.js';
import { damageReporter, toStderr } from '../messages.js';
import { findStage, SHARED_STAGES, stagesOf } from '../plan/stages.js';
import { TaskExecutor } from '../run/execute/task-executor.js';
import type { Outcome, Task } from '../run/execute/task.js';
import type { WorkerMessage, WorkerSetup } from '../run/execute/worker-messages.js';

const REPORT_MS = 200;
const LARGE_BYTES = 2 ** 27;

const { root, plugins, machine } = JSON.parse(process.argv[2]) as WorkerSetup;
const executor = new TaskExecutor(new Store(new StoreFolder(root), [], true, damageReporter(toStderr)), machine);
const parent = process.ppid;
const leave = () => process.kill(process.pid, 'SIGKILL');
const send = (message: WorkerMessage) => process.send?.(message, (error: Error | null) => error && leave());

let reported = 0;
function report(fractions: number[]) {
  if (performance.now() - reported < REPORT_MS) return;
  reported = performance.now();
  // A solve never yields to the event loop, so this is where it learns that its run was killed.
  if (process.ppid !== parent) leave();
  send({ progress: fractions });
}

let withPlugins: Promise<Stage[]> | undefined;

/** No more is loaded than the stage needs. So a solve starts sooner, and goes on even if a plug-in has been broken meanwhile. */
async function stageNamed(name: string, inputs: object): Promise<Stage | undefined> {
  const shared = findStage(SHARED_STAGES, name, inputs);
  if (shared) return shared;
  const { BUILT_IN, loadKinds } = await import('../kinds/index.js');
  return (
    findStage(stagesOf(BUILT_IN), name, inputs) ??
    findStage(await (withPlugins ??= loadKinds(plugins).then(stagesOf)), name, inputs)
  );
}

async function perform(tasks: Task[]): Promise<Outcome[]> {
  const { stage: name, inputs } = tasks[0].facts.recipe;
  const fractions = tasks.map(() => 0);
  const progress = (fraction: number, place: number) => ((fractions[place] = fraction), report(fractions));
  const fail = (message: string) => tasks.map((): Outcome => ({ is: 'failed', message }));
  try {
    const stage = await stageNamed(name, inputs);
    if (stage) return executor.performTogether(stage, tasks, progress);
    return fail(`there is no longer a stage ${name}: its code has changed; run the study again`);
  } catch (error) {
    if (!isExpected(error)) throw error;
    return fail(error.message);
  }
}

// Started with this flag, V8 would refuse the image's compiled code.
globalThis.gc = (() => {
  setFlagsFromString('--expose-gc');
  runInNewContext('gc')();
}) as NodeJS.GCFunction;

// Ctrl-C reaches the whole process group. The run ends its workers itself.
process.on('SIGINT', () => undefined);
process.on('disconnect', leave);
process.on('message', async (tasks: Task[]) => {
  send({ outcomes: await perform(tasks) });
  // V8 is slow to free large arrays by itself, and the next task needs their room.
  if (process.memoryUsage().arrayBuffers > LARGE_BYTES) globalThis.gc?.();
});
