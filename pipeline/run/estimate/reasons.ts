/** Why each stage would run: what has changed since the study was last run on this store. */
import { fileDigests } from '../../../artifacts/outline.js';
import type { Step } from '../../../artifacts/recipe.js';
import type { Json } from '../../../schemas/artifact.js';
import type { Digest } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { allInputs, isFile, parentsOf } from '../../plan/nodes.js';
import { firstFew } from '../../plan/numbered-files.js';
import { describeDifference, differences, withDefaults } from '../differences.js';
import type { Session } from '../session.js';

const overlaps = (a: string, b: string) => `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);

/** For each pending node, at least one reason. A node inherits the reasons of those it is made from. */
export function reasonsFor(session: Session, pending: Node[]): Map<Node, string[]> {
  const { cache, study } = session;
  const { last, vanished } = session.past;
  const gone = vanished.map(({ name }) => name);
  const changes = last ? differences(withDefaults(last.spec, study.kinds), study.spec as Json) : [];
  const versions = new Map(
    last?.outline.steps.map((text) => JSON.parse(text) as Step).map((step) => [step.stage, step.version]),
  );
  const knownFiles = last && fileDigests(last.outline);
  const under = (keys: string[], except: string[] = []) =>
    changes
      .filter(({ key }) => keys.some((one) => overlaps(one, key)) && !except.some((limit) => key.endsWith(`.${limit}`)))
      .map(describeDifference);
  const reasons = new Map<Node, string[]>();

  function explain(node: Node): string[] {
    if (cache.output(node)) return ['its file was deleted, and is needed again'];
    const unreadable = cache.fileFailure(node);
    if (unreadable) return [unreadable.message];
    if (!last) return ['the study has not been run on this store'];
    const { name, version, limits } = node.stage;
    const changed = under(node.studyKeys, limits);
    const was = versions.get(name) ?? version;
    if (was !== version) changed.push(`stage ${name}: version ${was} → ${version}`);
    if (allInputs(node).some((input) => isFile(input) && !knownFiles?.has(cache.files.get(input.path) as Digest))) {
      changed.push(...under(['ensemble.trajectories']), `${node.label} is new or changed`);
    }
    const inherited = parentsOf(node).flatMap((parent) => (cache.output(parent) ? [] : (reasons.get(parent) ?? [])));
    if (changed.length + inherited.length > 0) return [...new Set([...changed, ...inherited])];
    const spansFiles = Object.values(node.inputs).some(Array.isArray);
    if (spansFiles && gone.length > 0) return [`${firstFew(gone)} ${gone.length > 1 ? 'have' : 'has'} vanished`];
    // Such as an inversion that a new measurement asks for, of a quark and a source that were there before.
    const asking = under(['ensemble', 'gaugeFix', 'sources', 'quarks', 'measurements', 'binning']);
    return asking.length > 0
      ? asking
      : under(['results']).length > 0
        ? under(['results'])
        : ['the last run did not finish it'];
  }

  for (const node of pending) reasons.set(node, explain(node));
  return reasons;
}
