/** Why each stage would run: what has changed since the study was last run on this store. */
import { fileDigests } from '../../../artifacts/stored-graph.js';
import type { StageSetting } from '../../../artifacts/recipe.js';
import type { Json } from '../../../schemas/artifact.js';
import { groupBy } from '../../../schemas/collections.js';
import type { Digest } from '../../../schemas/record.js';
import { result } from '../../../stages/support/data/result.js';
import type { Node } from '../../plan/graph.js';
import { allInputs, ancestry, isApproximate, isFile, parentsOf } from '../../plan/nodes.js';
import { firstFew } from '../../plan/numbered-files.js';
import { describeEdit, editsBetween, withDefaults } from '../differences.js';
import { engineChange } from '../last-engine.js';
import type { Session } from '../session.js';

/** The parts of a study that can ask for new work on unchanged settings, the earliest first. */
const ASKING_KEYS = [
  ['ensemble', 'gaugeFix', 'sources', 'quarks', 'measurements', 'binning'],
  ['results', 'studies', 'variants', 'tables'],
];

/** Whether one dotted key of a study is the other, or lies within it. */
const overlaps = (a: string, b: string) => `${a}.`.startsWith(`${b}.`) || `${b}.`.startsWith(`${a}.`);

/** For each pending node, at least one reason. A node inherits the reasons of those it is made from. */
export function reasonsFor(session: Session, pending: Node[]): Map<Node, string[]> {
  const { cache, study, plan } = session;
  const { last, vanished } = session.past;
  const gone = vanished.map(({ name }) => name);
  const now = { spec: study.spec as Json, otherSpecs: plan.otherSpecs };
  const edits = groupBy(last ? editsBetween(withDefaults(last, study.kinds), now) : [], (edit) => edit.study);
  const versions = new Map(
    last?.outline.steps.map((text) => JSON.parse(text) as StageSetting).map((step) => [step.stage, step.version]),
  );
  const change = engineChange(cache, session.past);
  const knownFiles = last && fileDigests(last.outline);

  /** The edits at these keys of one study, in words. An unhashed parameter makes nothing run again, so it is no reason. */
  function editsAt(home: string | undefined, keys: string[], unhashed: string[] = []): string[] {
    const relevant = (edits.get(home) ?? []).filter(({ key }) => keys.some((one) => overlaps(one, key)));
    return relevant.filter(({ key }) => !unhashed.some((name) => key.endsWith(`.${name}`))).map(describeEdit);
  }

  /** What has changed in the node's own settings, version and files. */
  function changesOf(node: Node): string[] {
    const { name, version, limits } = node.stage;
    const changed = editsAt(node.study, node.studyKeys, limits);
    const oldVersion = versions.get(name) ?? version;
    if (oldVersion !== version) changed.push(`stage ${name}: version ${oldVersion} → ${version}`);
    if (change && isApproximate(node)) changed.push(change.reason);
    const files = allInputs(node).filter(isFile);
    if (files.some(({ path }) => !knownFiles?.has(cache.files.get(path) as Digest)))
      changed.push(
        ...editsAt(node.study, ['ensemble.trajectories', 'ensemble.except']),
        `${node.label} is new or changed`,
      );
    return changed;
  }

  /** The changes behind a result whose new inputs are in the store already, as when another study was run by itself. */
  const changesBehind = (node: Node) =>
    node.stage.output.kind === result.kind ? [...new Set(ancestry(plan.graph, [node]).flatMap(changesOf))] : [];

  /** Nothing of the node's own has changed, so something new asks for it, as a new measurement may for an old quark. */
  function whatAsksFor(node: Node): string[] {
    const candidates = [node.study, undefined].flatMap((home) => ASKING_KEYS.map((keys) => editsAt(home, keys)));
    const found = candidates.find(({ length }) => length > 0);
    if (found) return found;
    // Earlier releases did not note what the other studies said.
    const mayHaveChanged = node.study !== undefined && !last?.otherSpecs;
    return [`${mayHaveChanged ? `${node.study} has changed, or ` : ''}the last run did not finish it`];
  }

  const reasons = new Map<Node, string[]>();

  function explain(node: Node): string[] {
    if (cache.output(node)) return ['its file was deleted, and is needed again'];
    const unreadable = cache.fileFailure(node);
    if (unreadable) return [unreadable.message];
    if (!last) return ['the study has not been run on this store'];
    const changed = changesOf(node);
    const inherited = parentsOf(node).flatMap((parent) => (cache.output(parent) ? [] : (reasons.get(parent) ?? [])));
    if (changed.length + inherited.length > 0) return [...new Set([...changed, ...inherited])];
    const spansFiles = Object.values(node.inputs).some(Array.isArray);
    if (spansFiles && gone.length > 0) return [`${firstFew(gone)} ${gone.length > 1 ? 'have' : 'has'} vanished`];
    const behind = changesBehind(node);
    return behind.length > 0 ? behind : whatAsksFor(node);
  }

  for (const node of pending) reasons.set(node, explain(node));
  return reasons;
}
