/** Runs one task of a round with the ordinary runner, and writes what happens to the task's journal. */
import { hostname } from 'node:os';
import { openStore } from '../../../artifacts/open.js';
import { isExpected, type Interruption } from '../../../schemas/errors.js';
import { clockSecondsOf } from '../../../schemas/record.js';
import { hasCompiler } from '../../../stages/support/kernels/compiler.js';
import { chooseBackend } from '../../../stages/support/kernels/machine.js';
import type { Stage } from '../../../stages/support/stage.js';
import { damageReporter } from '../../terminal.js';
import type { Graph, Node } from '../../plan/graph.js';
import { describeNode, isInversion, usesKernels } from '../../plan/nodes.js';
import { absenceRefusal } from '../../run/absent-files.js';
import { CacheState } from '../../run/cache-state.js';
import { runPart } from '../../run/local.js';
import type { RunObserver } from '../../run/schedule/runner.js';
import { formatDuration } from '../../units.js';
import { waitForFiles, type ClusterRun, type Order, type Round } from '../state/cluster-run.js';
import { appendEvent, type TaskEvent } from '../state/journal.js';

const HEARTBEAT_MS = 15_000;

type Print = (line: string) => void;

/** What the store holds now of the `targets`, and of all that they are made from. */
export function openCache({ store }: ClusterRun, { alsoRead }: Order, graph: Graph, targets: Node[], say: Print) {
  const opened = openStore({ root: store.root, alsoRead, access: 'create', onDamage: damageReporter(say) });
  return new CacheState(graph, opened, { within: targets });
}

/** An observer of the runner. It writes to the task's journal with `write`, and to the task's log with `print`. */
function journalObserver(write: (event: TaskEvent) => void, print: Print, order: Order) {
  const fractions = new Map<number, number>();
  const alreadyTold = new Set<string>();
  const tellUser = (message: string) => {
    if (alreadyTold.has(message)) return;
    alreadyTold.add(message);
    print(message);
    write({ is: 'said', message });
  };
  const warn = (what: string) => tellUser(`WARNING: node ${hostname()} ${what}`);
  const observer: RunObserver = {
    started(node) {
      fractions.set(node.id, 0);
      if (usesKernels(node)) write({ is: 'started', node: node.id });
    },
    advanced: (node, fraction) => void fractions.set(node.id, fraction),
    ended(node, record) {
      fractions.delete(node.id);
      if (!record) return;
      const { made, notes } = record;
      write({ is: 'ran', node: node.id, made, notes: isInversion(node) ? notes : {} });
      print(`${describeNode(node)}: ${formatDuration(clockSecondsOf(record))}`);
      if (made.backend === 'wasm' && order.wishes.backend !== 'wasm')
        warn("ran kernels in WebAssembly, which is several times slower; load a C compiler in the profile's setup");
    },
    // A message with a topic goes only to the log. Failures reach the journal at the end, unless they will be retried.
    say: (message, topic) => (topic ? print(message) : tellUser(message)),
  };
  return { observer, warn, writeProgress: () => write({ is: 'advanced', fractions: [...fractions] }) };
}

type TaskOptions = { stages: Stage[]; plugins?: string[]; signal?: AbortSignal; print: Print };

/** Runs the task with this `index` in the round. Returns whether it succeeded. */
export async function runTask(clusterRun: ClusterRun, round: Round, index: number, options: TaskOptions) {
  const { stages, plugins, signal, print } = options;
  const { order } = round;
  const { fileDelay } = order.profile;
  const write = (event: TaskEvent) => appendEvent(clusterRun.journalPath(round.number, index), event);
  const { observer, warn, writeProgress } = journalObserver(write, print, order);
  write({ is: 'began', host: hostname() });
  // A task that is silent for `fileDelay` seconds may be taken for lost, so write at least four times as often.
  const heartbeat = setInterval(writeProgress, Math.max(500, Math.min(HEARTBEAT_MS, 250 * fileDelay))).unref();
  try {
    const graph = await clusterRun.loadGraph(order, stages, plugins);
    const targets = round.tasks[index].targets.map((id) => graph.nodes[id]);
    const planned = new Set(round.tasks[index].nodes);
    // An input that another machine has just written may not be visible here yet. Wait for it, and do not compute it again.
    let cache!: CacheState;
    const areInputsVisible = () => {
      cache = openCache(clusterRun, order, graph, targets, observer.say);
      const isMissingInput = (node: Node) => cache.fileFailure(node) || (usesKernels(node) && !planned.has(node.id));
      const pending = cache.pending(targets);
      return !pending.some(isMissingInput) && !absenceRefusal(cache, pending);
    };
    await waitForFiles(fileDelay, areInputsVisible, signal);
    if (cache.pending(targets).some(usesKernels) && order.wishes.backend !== 'wasm') {
      const { backend, reason } = await chooseBackend(order.wishes.backend ?? 'auto');
      if (backend === 'wasm' || !hasCompiler()) warn(`uses the ${backend} back end: ${reason}`);
    }
    const session = { cache, name: clusterRun.study, plan: { lattice: order.lattice } };
    // Unless the user has fixed the threads, each stage gets its own number, from the cores that this job really has.
    const threads = order.wishes.threads && round.wishes.threads;
    const runOptions = { ...round.wishes, threads, maxSize: order.maxSize, hadrons: order.hadrons, signal, observer };
    const { failed, interruptions = new Map() } = await runPart(session, targets, runOptions);
    for (const [node, message] of failed) if (!interruptions.has(node)) write({ is: 'failed', node: node.id, message });
    // If there were both kinds of interruption, the next try must still get more memory.
    const kinds = new Set<Interruption>(interruptions.values());
    write({ is: 'ended', cut: kinds.has('memory') ? 'memory' : [...kinds].at(0) });
    return failed.size === 0;
  } catch (error) {
    const { message, stack = message } = error as Error;
    if (!signal?.aborted) print(isExpected(error) ? message : stack);
    write(signal?.aborted ? { is: 'ended', cut: 'signal' } : { is: 'ended', error: message });
    return false;
  } finally {
    clearInterval(heartbeat);
  }
}
