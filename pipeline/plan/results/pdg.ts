import type { ResultSpecOf } from '../../../schemas/results.js';
import { pdg } from '../../../stages/results/pdg.js';
import type { Node } from '../graph.js';
import type { Entry } from './entry.js';
import { resultNamed } from './references.js';

export function addPdg(entry: Entry, spec: ResultSpecOf<'pdg'>, addResult: (entry: Entry) => Node): Node {
  const [of, applyTo] = (['of', 'applyTo'] as const).map((key) => {
    const given = spec[key] ?? [];
    return {
      typed: given.map((one) => (typeof one === 'string' ? null : one)),
      nodes: given.map((one, k) =>
        typeof one === 'string' ? addResult(resultNamed(entry, one, [key, k])) : undefined,
      ),
    };
  });
  of.nodes.forEach((node, k) => {
    const first = of.nodes.indexOf(node);
    entry.check(['of', k], node && first < k && `this is the same fit as ${spec.of[first]}, so it would count twice`);
  });
  const inputs = { of: of.nodes.filter((node) => !!node), applyTo: applyTo.nodes.filter((node) => !!node) };
  return entry.planner.graph.add(pdg, { of: of.typed, applyTo: applyTo.typed }, inputs, entry.facts());
}
