/** Runs one task of a round with the ordinary runner, and writes down all that happens. */
import { hostname } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { openStore } from '../../../artifacts/open.js';
import { Failure, isExpected } from '../../../schemas/errors.js';
import type { Stage } from '../../../stages/support/stage.js';
import { damageReporter } from '../../messages.js';
import type { Graph, Node } from '../../plan/graph.js';
import { describeNode, isInversion, usesKernels } from '../../plan/nodes.js';
import { CacheState } from '../../run/cache-state.js';
import { runPart } from '../../run/local.js';
import type { RunObserver } from '../../run/schedule/runner.js';
import { formatDuration } from '../../units.js';
import type { ClusterRun, Order, Round } from '../state/cluster-run.js';
import { thaw } from '../state/frozen-graph.js';
import { append, type TaskEvent } from '../state/journal.js';

const HEARTBEAT_MS = 15_000;

/** The runner's words for a worker that was killed, as by the kernel when memory runs out, or that could not allocate. */
const SHORT_OF_MEMORY = /when memory runs out|not enough memory/;
const KILLED = /^its worker (ended with SIG(TERM|HUP|BUS)|was lost)/;

/** Asks, ever less often, until there is an answer or `seconds` have passed. */
export async function patiently<Value>(seconds: number, get: () => Value | undefined, signal?: AbortSignal) {
  const deadline = performance.now() + 1000 * seconds;
  for (let pause = 250; ; pause = Math.min(2 * pause, 10_000)) {
    const value = get();
    if (value || performance.now() >= deadline) return value;
    await sleep(Math.min(pause, Math.max(0, deadline - performance.now())), undefined, { signal });
  }
}

export const notShared = (clusterRun: ClusterRun) =>
  new Failure(
    `${clusterRun.folder}: its files do not show on ${hostname()}; the store must be on a shared file system`,
  );

export async function loadGraph(
  clusterRun: ClusterRun,
  { graph, profile }: Order,
  stages: Stage[],
  plugins?: string[],
): Promise<Graph> {
  const frozen = await patiently(profile.fileDelay, () => clusterRun.graph(graph));
  if (!frozen) throw notShared(clusterRun);
  return thaw(frozen, stages, plugins);
}

export function cacheStateOf(
  clusterRun: ClusterRun,
  { alsoRead }: Order,
  graph: Graph,
  within: Node[],
  say: (message: string) => void,
) {
  const store = openStore({ root: clusterRun.store.root, alsoRead, access: 'create', onDamage: damageReporter(say) });
  return new CacheState(graph, store, { within });
}

/** Tells the journal, and through `print` the task's log. */
function reporter(note: (event: TaskEvent) => void, print: (line: string) => void, { order }: Round) {
  const running = new Map<number, number>();
  const said = new Set<string>();
  const tell = (message: string) => {
    if (said.has(message)) return;
    said.add(message);
    print(message);
    note({ is: 'said', message });
  };
  const warn = (what: string) => tell(`WARNING: node ${hostname()} ${what}`);
  const observer: RunObserver = {
    started(node) {
      running.set(node.id, 0);
      if (usesKernels(node)) note({ is: 'started', node: node.id });
    },
    advanced: (node, fraction) => void running.set(node.id, fraction),
    ended(node, record) {
      running.delete(node.id);
      if (!record) return;
      const { made, notes } = record;
      note({ is: 'ran', node: node.id, made, notes: isInversion(node) ? notes : {} });
      print(`${describeNode(node)}: ${formatDuration(made.seconds)}`);
      if (made.backend === 'wasm' && order.wishes.backend !== 'wasm')
        warn(
          "ran kernels in WebAssembly, several times slower than native code; load a compiler in the profile's setup",
        );
    },
    say(message) {
      const [, backend, reason = ''] = /^back end: (\w+) \((.*)\);/s.exec(message) ?? [];
      if (reason.includes('C compiler')) warn(`uses the ${backend} back end: ${reason}`);
      // Failures are told at the end, once it is known which are real.
      if (backend || /^(failed: |sharing the work)/.test(message)) print(message);
      else tell(message);
    },
  };
  return { observer, beat: () => note({ is: 'advanced', fractions: [...running] }) };
}

/** Gives whether all went well. */
export async function runTask(
  clusterRun: ClusterRun,
  round: Round,
  place: number,
  {
    stages,
    plugins,
    signal,
    print,
  }: { stages: Stage[]; plugins?: string[]; signal?: AbortSignal; print: (line: string) => void },
): Promise<boolean> {
  const { order, wishes } = round;
  const note = (event: TaskEvent) => append(clusterRun.journalPath(round.number, place), event);
  const { observer, beat } = reporter(note, print, round);
  note({ is: 'began', host: hostname() });
  const heart = setInterval(beat, Math.max(500, Math.min(HEARTBEAT_MS, 250 * order.profile.fileDelay))).unref();
  try {
    const graph = await loadGraph(clusterRun, order, stages, plugins);
    const targets = round.tasks[place].targets.map((id) => graph.nodes[id]);
    const expected = new Set(round.tasks[place].nodes);
    const look = () => cacheStateOf(clusterRun, order, graph, targets, observer.say);
    // What another node has just written may not show here yet, and is not to be solved again for that.
    const isUpToDate = (cache: CacheState) =>
      cache.pending(targets).every((node) => !cache.fileFailure(node) && (expected.has(node.id) || !usesKernels(node)));
    const cache = (await patiently(order.profile.fileDelay, () => [look()].find(isUpToDate), signal)) ?? look();
    const session = { cache, name: clusterRun.study, plan: { lattice: order.lattice } };
    const { failed } = await runPart(session, targets, { ...wishes, maxSize: order.maxSize, signal, observer });
    let cut: 'signal' | 'memory' | undefined;
    for (const [node, message] of failed) {
      if (SHORT_OF_MEMORY.test(message)) cut = 'memory';
      else if (KILLED.test(message)) cut ??= 'signal';
      else note({ is: 'failed', node: node.id, message });
    }
    note({ is: 'ended', cut });
    return failed.size === 0;
  } catch (error) {
    const { message, stack = message } = error as Error;
    if (!signal?.aborted) print(isExpected(error) ? message : stack);
    note(signal?.aborted ? { is: 'ended', cut: 'signal' } : { is: 'ended', error: message });
    return false;
  } finally {
    clearInterval(heart);
  }
}
