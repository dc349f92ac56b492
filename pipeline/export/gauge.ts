/** A study's gauge fields as NERSC or ILDG files. Unlike other exports, it computes the fields that the store lacks. */
import { join } from 'node:path';
import { openStore } from '../../artifacts/open.js';
import type { Store } from '../../artifacts/store.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import { gaugeField } from '../../stages/support/data/gauge-field.js';
import { gaugeWriters } from '../../stages/support/formats/gauge/write.js';
import { asFileName, stemOf } from '../files/names.js';
import { interruptibly } from '../interrupt.js';
import { damageReporter, toStderr } from '../terminal.js';
import { planEnsemble } from '../plan/ensemble.js';
import { Graph, type Node } from '../plan/graph.js';
import { configurationOf } from '../plan/nodes.js';
import { CacheState } from '../run/cache-state.js';
import { runLocally } from '../run/local.js';
import { readNode } from '../run/outcome/outputs.js';
import { warningsOf } from '../run/outcome/warnings.js';
import { readPast } from '../run/past.js';
import type { Session } from '../run/session.js';
import { outputFolder } from './destination.js';
import { printPaths, type Exporter, type ExportOptions } from './exporter.js';

/** The gauge of each choice of `--fields`. */
const GAUGES = { original: 'none', shifted: 'none', fixed: 'Coulomb', landau: 'Landau' } as const;

/** The fields as a session of their own. The store is opened for writing only if it lacks some, and then keeps them. */
async function compute(
  session: Session,
  graph: Graph,
  targets: Node[],
  warnings: string[],
  { fields = 'shifted' }: ExportOptions,
) {
  const on = (store: Store): Session => {
    const plan = { ...session.plan, graph, warnings };
    const own = {
      ...session,
      plan,
      targets,
      store,
      cache: new CacheState(graph, store),
      purpose: `export ${fields} fields`,
    };
    return { ...own, past: readPast(own) };
  };
  const reading = on(session.store);
  if (targets.every((node) => reading.cache.find(node, true))) return reading;
  const { own, folders, remotes } = session.store;
  const alsoRead = [...folders.slice(1).map(({ root }) => root), ...remotes];
  const writing = on(openStore({ root: own.root, alsoRead, access: 'create', onDamage: damageReporter(toStderr) }));
  return interruptibly((signal) => runLocally(writing, { signal }).then(() => writing));
}

const exporter =
  (format: keyof typeof gaugeWriters): Exporter =>
  async (session, options) => {
    const { study } = session;
    const { out, fields = 'shifted' } = options;
    const spec = study.spec.ensemble;
    if (!spec)
      throw new Refusal(`${study.path}: this study has no ensemble, so there are no gauge configurations to write`);
    const folder = outputFolder(study, format, out);
    const graph = new Graph();
    const ensemble = planEnsemble(study, graph, fields === 'original' ? { ...spec, shift: undefined } : spec);
    const label = stemOf(study);
    const files = ensemble.configurations.map((configuration) => ({
      ...configuration,
      node: ensemble.field(configuration, GAUGES[fields]),
      path: join(folder, [asFileName(label), configuration.replica ?? [], configuration.trajectory].flat().join('.')),
    }));
    let computed: Session | undefined;
    return {
      async prepare() {
        computed = await compute(
          session,
          graph,
          [...new Set(files.map(({ node }) => node))],
          ensemble.warnings,
          options,
        );
        for (const warning of computed ? warningsOf(computed) : []) console.error(`warning: ${warning}`);
        return computed !== undefined;
      },
      files: files.map(({ trajectory, node, path }) => ({
        path,
        async content() {
          const field = computed && (await readNode(computed.cache, node, gaugeField));
          return field && gaugeWriters[format](field.value, { precision: 64, rows: 3, trajectory, label });
        },
      })),
      finish(written) {
        printPaths(written);
        const done = new Set(written);
        const lacking = files.flatMap((file) => (done.has(file.path) ? [] : configurationOf(file)));
        if (lacking.length > 0)
          throw new Failure(`not written, since these configurations failed: trajectories ${lacking.join(', ')}`);
      },
    };
  };

export const nersc = { write: exporter('nersc') };
export const ildg = { write: exporter('ildg') };
