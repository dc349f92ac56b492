import { suggest } from '../../../schemas/nearest.js';
import { externalSpec } from '../../../schemas/results/external.js';
import { external } from '../../../stages/results/external.js';
import { derive } from '../../plan/results/derived/derive.js';
import { Entry } from '../../plan/results/entry.js';
import { defineDerived } from '../kind.js';

export const externalKind = defineDerived({
  schema: externalSpec,
  stages: [external],
  links: ({ study }) => ({ file: study }),
  origin(entry, spec) {
    const planner = entry.planner.otherStudy({ file: spec.study, set: {}, key: entry.key });
    const names = Object.keys(planner.study.spec.results);
    const missing = `${spec.study} has no result "${spec.result}"${suggest(spec.result, names, 'It has')}`;
    entry.check('result', !names.includes(spec.result) && missing);
    const original = new Entry(planner, spec.result, [], entry.selectors).origin();
    entry.uses(spec.result, original);
    const { unit = original.unit } = spec;
    const differs = `its unit is ${original.unit} there, and nothing is converted; use an expression`;
    entry.check('unit', !!original.unit && unit !== original.unit && differs);
    const origin = derive(entry, [{ origin: original, path: 'value' }], (derived, results) =>
      entry.planner.graph.add(external, derived, { results }, entry.facts()),
    );
    return { ...origin, original, unit, quantities: original.quantities, itemNames: original.itemNames };
  },
  text: (_, { study, result }) => ({ facts: [`${result} of ${study}`] }),
  symbol: () => 'value',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: () => undefined,
});
