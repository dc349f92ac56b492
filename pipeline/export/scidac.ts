/** A study's stored propagators, as files that Hadrons' MIO::LoadPropagator reads. */
import { join } from 'node:path';
import { groupBy } from '../../schemas/collections.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { SolveParams } from '../../stages/propagators/invert/solver-stage.js';
import { propagator } from '../../stages/support/data/propagator.js';
import { writePropagator } from '../../stages/support/formats/scidac-propagator.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { Node } from '../plan/graph.js';
import { ancestry, describeNode, isApproximate, isInversion } from '../plan/nodes.js';
import { sharedParams } from '../run/batches.js';
import type { CacheState } from '../run/cache-state.js';
import { readNode } from '../run/outcome/outputs.js';
import { toStderr } from '../terminal.js';
import { counted } from '../units.js';
import { outputFolder } from './destination.js';
import { printPaths, type Exporter } from './exporter.js';
import { distinctNames } from './file-names.js';

/** Which propagator a solve belongs to, and which column of it. A sequential solve has its spectator's column. */
function placeOf({ stage, params, inputs }: Node): { propagator: string; column: number } {
  const { field, source } = inputs as Record<string, Node>;
  const operator = `${stage.name} ${field.id} ${sharedParams(stage, params)}`;
  const { spectator } = source.inputs as Record<string, Node | undefined>;
  if (!spectator) return { propagator: `${operator} ${source.id}`, column: (params as SolveParams).column };
  const through = placeOf(spectator);
  return { ...through, propagator: `${operator} ${JSON.stringify(source.params)} ${through.propagator}` };
}

const labelOf = ({ label }: Node) => label.replace(/, column \d+/, '');

/** "quark l, source wall, t = 3, hit 0" becomes l-wall-t-3-hit-0. */
function stemOf(node: Node): string {
  const words = labelOf(node).replace(/(?<=^|, )(quark|source) /g, '');
  return (words.match(/[A-Za-z\d_]+/g) ?? []).join('-').slice(0, 200);
}

/** The solves of each propagator, with the name of its file. Hadrons adds the trajectory and the extension to a stem. */
function filesOf(solves: Node[]): { name: string; columns: Node[] }[] {
  return [...groupBy(solves, ({ trajectory }) => trajectory)].flatMap(([trajectory, onTrajectory]) => {
    const propagators = [...groupBy(onTrajectory, (node) => placeOf(node).propagator).values()];
    const stems = distinctNames(propagators.map(([first]) => stemOf(first)));
    return propagators.map((columns, n) => ({ name: `${stems[n]}.${trajectory}.bin`, columns }));
  });
}

async function contentOf(cache: CacheState, nodes: Node[]) {
  const columns = [];
  let lattice!: Lattice;
  for (const node of nodes) {
    const stored = await readNode(cache, node, propagator);
    if (!stored) throw new Failure(`${describeNode(node)}: its file is damaged or has just been deleted; export again`);
    lattice = stored.value.lattice;
    columns[placeOf(node).column] = { firstSite: 0, values: stored.value.quark };
  }
  return writePropagator(lattice, columns);
}

/** What a file holds, since its name cannot say all of that. */
function indexEntry({ name, columns }: { name: string; columns: Node[] }) {
  const [first] = columns;
  const { action, mass, twist, boundary, tolerance, stopAfter } = first.params as SolveParams;
  const { trajectory, replica } = first;
  const solve = { approximate: isApproximate(first), ...(stopAfter ? { iterations: stopAfter } : { tolerance }) };
  const quark = { action, mass, twist, boundary };
  return { file: name, label: labelOf(first), trajectory, replica, columns: columns.length, ...quark, ...solve };
}

export const write: Exporter = async ({ study, plan, targets, cache }, { out }) => {
  const folder = outputFolder(study, 'scidac', out);
  const all = filesOf(ancestry(plan.graph, targets).filter(isInversion));
  if (all.length === 0) throw new Refusal(`${study.path}: nothing is solved for this, so it has no propagators`);
  const stored = all.filter(({ columns }) => columns.every((node) => cache.hasFile(node)));
  const cause = 'they are not solved yet (zedtwo run), or gc or --max-size has deleted them';
  if (stored.length === 0) throw new Refusal(`${study.path}: the store has none of its propagators: ${cause}`);
  return {
    files: [
      ...stored.map(({ name, columns }) => ({ path: join(folder, name), content: () => contentOf(cache, columns) })),
      {
        path: join(folder, 'propagators.json'),
        content: () => [JSON.stringify(stored.map(indexEntry), null, 2), '\n'],
      },
    ],
    finish(written) {
      printPaths(written);
      const lacking = all.length - stored.length;
      if (lacking > 0) toStderr(`warning: left out ${lacking} of ${counted(all.length, 'propagator')}: ${cause}`);
    },
  };
};
