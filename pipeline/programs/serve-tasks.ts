/** The main loop of a worker process. The run that started it sends it one batch of tasks at a time. */
import { setImmediate } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { StoreFolder } from '../../artifacts/folder.js';
import { Store } from '../../artifacts/store.js';
import { isExpected } from '../../schemas/errors.js';
import type { Stage } from '../../stages/support/stage.js';
import { damageReporter, toStderr } from '../terminal.js';
import { findStage, SHARED_STAGES, stagesOf } from '../plan/stages.js';
import { TaskExecutor } from '../run/execute/task-executor.js';
import type { Outcome } from '../run/execute/task.js';
import type { WorkerMessage, WorkerRequest, WorkerSetup } from '../run/execute/worker-messages.js';

const REPORT_MS = 200;
const LARGE_BYTES = 2 ** 27;

const { root, plugins, backend } = JSON.parse(process.argv[2]) as WorkerSetup;
const store = new Store(new StoreFolder(root), [], true, damageReporter(toStderr));
const executor = new TaskExecutor(store, { backend, threads: 1 });
const parent = process.ppid;
const killSelf = () => process.kill(process.pid, 'SIGKILL');
const send = (message: WorkerMessage) => process.send?.(message, (error: Error | null) => error && killSelf());

let reportedAt = 0;
function reportProgress(id: number, fractions: number[]) {
  if (performance.now() - reportedAt < REPORT_MS) return;
  reportedAt = performance.now();
  // A solve never yields to the event loop, so it would miss `disconnect`. Check here that the run is alive.
  if (process.ppid !== parent) killSelf();
  send({ id, progress: fractions });
}

let withPlugins: Promise<Stage[]> | undefined;

/** Node notices a promise that a plug-in left rejected only in the next turn of the event loop. Store nothing before that. */
const withRejectionsNoticed = (stage: Stage): Stage => ({
  ...stage,
  run: async (...given) => setImmediate(await stage.run(...given)),
});

/** Loads only the modules that the stage needs. So a solve starts sooner, and works even if a plug-in has since been broken. */
async function stageNamed(name: string, inputs: object): Promise<Stage | undefined> {
  const shared = findStage(SHARED_STAGES, name, inputs);
  if (shared) return shared;
  const { BUILT_IN, loadKinds } = await import('../kinds/index.js');
  const builtIn = findStage(stagesOf(BUILT_IN), name, inputs);
  if (builtIn) return builtIn;
  (await import('../plugins/context.js')).reportUncaughtMistakes();
  withPlugins ??= loadKinds(plugins).then(stagesOf);
  const own = findStage(await withPlugins, name, inputs);
  return own && withRejectionsNoticed(own);
}

async function perform({ id, tasks, allowance }: WorkerRequest): Promise<Outcome[]> {
  const { stage: name, inputs } = tasks[0].facts.recipe;
  const fractions = tasks.map(() => 0);
  const progress = (fraction: number, index: number) => {
    fractions[index] = fraction;
    reportProgress(id, fractions);
  };
  const computed = () => send({ id, isComputed: true });
  const fail = (message: string) => tasks.map((): Outcome => ({ is: 'failed', message }));
  try {
    const stage = await stageNamed(name, inputs);
    if (stage) return executor.performTogether(stage, tasks, { progress, computed }, allowance);
    return fail(`the code of the stage ${name} has changed since this run began; run the study again`);
  } catch (error) {
    if (!isExpected(error)) throw error;
    return fail(error.message);
  }
}

let collectGarbage: (() => void) | undefined;

// The flag is set only at first use: if the process started with it, V8 would reject the cached compiled code.
globalThis.gc = (() => {
  if (!collectGarbage) {
    setFlagsFromString('--expose-gc');
    collectGarbage = runInNewContext('gc') as () => void;
  }
  collectGarbage();
}) as NodeJS.GCFunction;

// Ctrl-C reaches the whole process group. A worker ignores it, because the run ends its workers itself.
process.on('SIGINT', () => undefined);
process.on('disconnect', killSelf);
process.on('message', async (request: WorkerRequest) => {
  const bytesBefore = process.memoryUsage().arrayBuffers;
  send({ id: request.id, outcomes: await perform(request) });
  // V8 is slow to free large arrays by itself, and the next task needs that memory. A collection takes some tens
  // of milliseconds, in which all other threads wait, so it is not worth it after a task that has allocated little.
  if (process.memoryUsage().arrayBuffers > bytesBefore + LARGE_BYTES) globalThis.gc?.();
});
