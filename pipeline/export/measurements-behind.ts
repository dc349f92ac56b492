/** An export of correlators with `--only RESULT` also has the measurements that the result is made from. */
import { measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import { ancestry, parentsOf } from '../plan/nodes.js';
import { firstFew } from '../plan/numbered-files.js';
import type { Session } from '../run/session.js';
import { printable, toStderr } from '../terminal.js';

const isMeasurement = ({ stage }: Node) => stage.output.kind === measurement.kind;

const note = (message: string) => toStderr(printable(`note: ${message}`));

/** Whether a node has some trajectories of the named measurement. A result that selects trajectories reads such a node. */
const isPartOf = (node: Node, name: string): boolean =>
  (node.study === undefined && node.studyKeys.includes(`measurements.${name}`)) ||
  parentsOf(node).some((parent) => isMeasurement(parent) && isPartOf(parent, name));

/** The whole measurement if it is in the store, or else the largest of the parts that are. */
function bestStored({ cache }: Session, name: string, whole: Node, parts: Node[]): Node | undefined {
  if (cache.hasFile(whole)) return whole;
  const [largest] = parts.filter((part) => cache.hasFile(part)).sort((a, b) => b.cost.disk - a.cost.disk);
  if (largest) note(`${name} has only the trajectories that a result selects; for all of them, add --only ${name}`);
  else note(`${name} is left out, since it is not in the store; make it with zedtwo run --only ${name}`);
  return largest;
}

export function withMeasurementsBehind<Given extends Session>(session: Given): Given {
  const { plan, results } = session;
  const fitting = ancestry(plan.graph, Object.values(results)).filter((node) => !isMeasurement(node));
  const read = [...new Set(fitting.flatMap(parentsOf).filter(isMeasurement))];
  const measurements: Record<string, Node> = {};
  for (const [name, whole] of Object.entries(plan.measurements)) {
    const parts = read.filter((node) => node === whole || isPartOf(node, name));
    const isAskedFor = Object.hasOwn(session.measurements, name);
    if (!isAskedFor && parts.length === 0) continue;
    const node = isAskedFor ? whole : bestStored(session, name, whole, parts);
    if (node) measurements[name] = node;
  }
  const own = new Set(Object.values(measurements));
  const others = read.filter((node) => !own.has(node));
  const studies = [...new Set(others.flatMap(({ study }) => study ?? []))];
  if (studies.length > 0) note(`the correlators of other studies are left out; export each one: ${firstFew(studies)}`);
  return { ...session, measurements };
}
