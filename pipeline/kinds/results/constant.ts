import { constantSpec } from '../../../schemas/results/constant.js';
import { constant } from '../../../stages/results/constant.js';
import { defineDerived } from '../kind.js';

export const constantKind = defineDerived({
  schema: constantSpec,
  stages: [constant],
  origin(entry, { value: given, error: separate, unit }) {
    const { value, error } = typeof given === 'number' ? { value: given, error: separate } : given;
    entry.check('error', separate > 0 && separate !== error && 'the value has an error already; give it only once');
    const node = entry.planner.graph.add(constant, { value, error }, {}, entry.facts());
    // Studies that give one name the same value and error mean the same measurement.
    const identity = JSON.stringify([entry.name, value, error]);
    return { ...entry.originOf(node), identity, unit, sources: { ensembles: [], results: [entry.name] } };
  },
  quantities: () => [],
  text: () => ({}),
  symbol: () => 'value',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: () => undefined,
});
