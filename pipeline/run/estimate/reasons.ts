/** Why each stage would run: what has changed since the study was last run on this store. */
import { fileDigests } from '../../../artifacts/stored-graph.js';
import type { StageSetting } from '../../../artifacts/recipe.js';
import type { Json } from '../../../schemas/artifact.js';
import type { Digest } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { allInputs, isFile, parentsOf } from '../../plan/nodes.js';
import { firstFew } from '../../plan/numbered-files.js';
import { describeDifference, differences, withDefaults } from '../differences.js';
import type { Session } from '../session.js';

/** Whether one dotted key of a study is the other, or lies within it. */
const overlaps = (a: string, b: string) => `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);

/** For each pending node, at least one reason. A node inherits the reasons of those it is made from. */
export function reasonsFor(session: Session, pending: Node[]): Map<Node, string[]> {
  const { cache, study } = session;
  const { last, vanished } = session.past;
  const gone = vanished.map(({ name }) => name);
  const changes = last ? differences(withDefaults(last.spec, study.kinds), study.spec as Json) : [];
  const versions = new Map(
    last?.outline.steps.map((text) => JSON.parse(text) as StageSetting).map((step) => [step.stage, step.version]),
  );
  const knownFiles = last && fileDigests(last.outline);
  /** The changes at these keys, in words. An unhashed parameter makes nothing run again, so it is no reason. */
  function changesAt(keys: string[], unhashed: string[] = []): string[] {
    const relevant = changes.filter(({ key }) => keys.some((one) => overlaps(one, key)));
    return relevant.filter(({ key }) => !unhashed.some((name) => key.endsWith(`.${name}`))).map(describeDifference);
  }
  const reasons = new Map<Node, string[]>();

  function explain(node: Node): string[] {
    if (cache.output(node)) return ['its file was deleted, and is needed again'];
    const unreadable = cache.fileFailure(node);
    if (unreadable) return [unreadable.message];
    if (!last) return ['the study has not been run on this store'];
    const { name, version, limits } = node.stage;
    const changed = changesAt(node.studyKeys, limits);
    const oldVersion = versions.get(name) ?? version;
    if (oldVersion !== version) changed.push(`stage ${name}: version ${oldVersion} → ${version}`);
    const files = allInputs(node).filter(isFile);
    if (files.some(({ path }) => !knownFiles?.has(cache.files.get(path) as Digest)))
      changed.push(...changesAt(['ensemble.trajectories']), `${node.label} is new or changed`);
    const inherited = parentsOf(node).flatMap((parent) => (cache.output(parent) ? [] : (reasons.get(parent) ?? [])));
    if (changed.length + inherited.length > 0) return [...new Set([...changed, ...inherited])];
    const spansFiles = Object.values(node.inputs).some(Array.isArray);
    if (spansFiles && gone.length > 0) return [`${firstFew(gone)} ${gone.length > 1 ? 'have' : 'has'} vanished`];
    // Nothing of the node's own has changed, so something new asks for it, as a new measurement may for an old quark.
    const ofMeasurements = changesAt(['ensemble', 'gaugeFix', 'sources', 'quarks', 'measurements', 'binning']);
    if (ofMeasurements.length > 0) return ofMeasurements;
    const ofResults = changesAt(['results', 'studies', 'variants']);
    return ofResults.length > 0 ? ofResults : ['the last run did not finish it'];
  }

  for (const node of pending) reasons.set(node, explain(node));
  return reasons;
}
