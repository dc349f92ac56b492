/** `zedtwo verify`. */
import { accessSync, constants } from 'node:fs';
import type { Damage } from '../../artifacts/damage.js';
import { defaultStore } from '../../artifacts/open.js';
import { verifyStore } from '../../artifacts/verify.js';
import { groupBy } from '../../schemas/collections.js';
import { toStderr, printable } from '../terminal.js';
import type { PlanKinds } from '../plan/kinds.js';
import { familyOf } from '../plan/nodes.js';
import { stagesOf } from '../plan/stages.js';
import { coreLimit } from '../run/estimate/topology.js';
import type { RequestedResources } from '../run/estimate/resources.js';
import { counted } from '../units.js';
import { openStoreHere } from './open.js';
import { recompute, type Recomputed } from './recompute.js';

const REPORT_MS = 5000;

function isWritable(path: string) {
  try {
    accessSync(path, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

export async function audit(options: RequestedResources & { kinds: PlanKinds; store?: string; recompute?: number }) {
  const damaged: { path: string; reason: string; setAside: boolean }[] = [];
  const note = ({ path, reason }: Damage, setAside: boolean) => void damaged.push({ path, reason, setAside });
  const store = openStoreHere(options, isWritable(options.store ?? defaultStore('.')) ? 'change' : 'inspect', note);
  let reported = performance.now();
  const { unreadable, ...counts } = await verifyStore(store, (done, total) => {
    if (performance.now() - reported < REPORT_MS) return;
    reported = performance.now();
    toStderr(`[${done}/${total}] artifacts checked`);
  });
  for (const damage of unreadable) note(damage, false);
  let recomputed: Recomputed[] = [];
  if (options.recompute) {
    const machine = { backend: options.backend ?? 'auto', threads: options.threads ?? Math.min(coreLimit(), 8) };
    const tell = ({ label, problem, heldTo }: Recomputed) => {
      const agreement = heldTo === 'bits' ? 'the same' : 'by another method, and within its tolerance';
      const verdict = problem ? 'different' : agreement;
      toStderr(printable(`recomputed ${label}: ${verdict}`));
    };
    recomputed = await recompute(store, stagesOf(options.kinds), options.recompute, machine, tell);
    if (recomputed.length < options.recompute)
      toStderr(`only ${recomputed.length} stages could be repeated: the inputs of the others are not available`);
  }
  return { store: store.own.root, ...counts, damaged, recomputed };
}

/** Says which stages were repeated, because a check of fits alone says nothing about the solves. */
export function describeRecomputed(recomputed: Recomputed[]): string {
  const kinds = groupBy(recomputed, ({ stage }) => familyOf(stage));
  const others = recomputed.filter(({ heldTo }) => heldTo === 'tolerance').length;
  return [
    `redone: ${[...kinds].map(([kind, { length }]) => `${length} ${kind}`).join(', ') || 'nothing'}`,
    ...(others > 0
      ? [`${counted(others, 'solve')} by another method, checked against the tolerance and not bit for bit`]
      : []),
    ...(kinds.has('invert') ? [] : ['no solve was redone: the store has none whose gauge configuration is available']),
  ].join('\n');
}
