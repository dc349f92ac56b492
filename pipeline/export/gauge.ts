/** A study's gauge fields as NERSC or ILDG files. Unlike other exports, it computes the fields that the store lacks. */
import { existsSync, realpathSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { openStore } from '../../artifacts/open.js';
import type { Store } from '../../artifacts/store.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import { gaugeField } from '../../stages/support/data/gauge-field.js';
import { gaugeWriters } from '../../stages/support/formats/gauge/write.js';
import { interruptibly } from '../interrupt.js';
import { writeOutputFile } from '../files/output-file.js';
import { planEnsemble } from '../plan/ensemble.js';
import { Graph, type Node } from '../plan/graph.js';
import { runPart } from '../run/local.js';
import { allInputs, isFile } from '../plan/nodes.js';
import { readNode } from '../run/outcome/outputs.js';
import type { Session } from '../run/session.js';
import { warningsOf } from '../run/outcome/summary.js';
import { CacheState } from '../run/cache-state.js';
import { damageReporter, toStderr } from '../messages.js';
import { asFileName, stemOf } from '../files/names.js';
import { outputFolder } from './destination.js';
import type { Exporter, ExportOptions } from './exporter.js';

const realPath = (path: string) => (existsSync(path) ? realpathSync(path) : resolve(path));

/** The fields as a session of their own. The store is opened for writing only if it lacks some. */
async function compute(session: Session, graph: Graph, targets: Node[], { alsoRead }: ExportOptions) {
  const on = (store: Store): Session => {
    const plan = { ...session.plan, graph };
    return { ...session, plan, targets, store, cache: new CacheState(graph, store) };
  };
  const reading = on(session.store);
  if (targets.every((node) => reading.cache.find(node, true))) return reading;
  const { root } = session.store.own;
  const writing = on(openStore({ root, alsoRead, access: 'create', onDamage: damageReporter(toStderr) }));
  return interruptibly((signal) => runPart(writing, targets, { signal }).then(() => writing));
}

const exporter =
  (format: keyof typeof gaugeWriters): Exporter =>
  async (session, options) => {
    const { study } = session;
    const { out, fields = 'shifted' } = options;
    const spec = study.spec.ensemble;
    if (!spec) throw new Refusal(`${study.path}: this study has no ensemble, so there are no gauge fields to write`);
    const folder = outputFolder(study, format, out);
    const graph = new Graph();
    const ensemble = planEnsemble(study, graph, fields === 'original' ? { ...spec, shift: undefined } : spec);
    const label = stemOf(study);
    const files = ensemble.trajectories.map((trajectory) => ({
      trajectory,
      node: ensemble.field(trajectory, fields === 'fixed'),
      path: join(folder, `${asFileName(label)}.${trajectory}`),
    }));
    const sources = new Set(
      graph.nodes
        .flatMap(allInputs)
        .filter(isFile)
        .map(({ path }) => realPath(path)),
    );
    const clash = files.find(({ path }) => sources.has(realPath(path)));
    if (clash) throw new Refusal(`${clash.path}: this is one of the study's own gauge files; choose another --out`);

    const computed = await compute(session, graph, [...new Set(files.map(({ node }) => node))], options);
    if (!computed) return;
    for (const warning of warningsOf(computed)) console.error(`warning: ${warning}`);
    const lacking: number[] = [];
    for (const { trajectory, node, path } of files) {
      const field = await readNode(computed.cache, node, gaugeField);
      if (!field) {
        lacking.push(trajectory);
        continue;
      }
      writeOutputFile(path, gaugeWriters[format](field.value, { precision: 64, rows: 3, trajectory, label }));
      console.log(path);
    }
    if (lacking.length > 0)
      throw new Failure(`not written, since their fields failed: trajectories ${lacking.join(', ')}`);
  };

export const nersc = { write: exporter('nersc') };
export const ildg = { write: exporter('ildg') };
