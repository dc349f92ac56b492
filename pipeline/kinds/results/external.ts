import { statSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { unlessAbsent } from '../../../artifacts/damage.js';
import { realPath } from '../../../artifacts/study-names.js';
import { suggest } from '../../../schemas/nearest.js';
import { externalSpec } from '../../../schemas/results/external.js';
import { external } from '../../../stages/results/external.js';
import { derive } from '../../plan/results/derived/derive.js';
import { Entry, type ResultPlanner } from '../../plan/results/entry.js';
import { findCycle, linkedStudies } from '../../study/linked.js';
import { defineDerived } from '../kind.js';

function plannerOf(entry: Entry, given: string): ResultPlanner {
  const { study } = entry.planner;
  const folder = dirname(study.path);
  const path = resolve(dirname(study.path), given);
  const status = unlessAbsent(() => statSync(path));
  entry.check('study', !status && `there is no file ${given}; paths are relative to ${folder}`);
  entry.check('study', status?.isDirectory() && `${given} is a folder; name the study's file in it`);
  const circle = findCycle(linkedStudies(study), [study.path], path)?.map((one) => relative(realPath(folder), one));
  entry.check('study', circle && `studies refer to each other in a circle, ${circle.join(' → ')}; remove one link`);
  return entry.planner.otherStudy(path);
}

export const externalKind = defineDerived({
  schema: externalSpec,
  stages: [external],
  origin(entry, spec) {
    const planner = plannerOf(entry, spec.study);
    const names = Object.keys(planner.study.spec.results);
    const missing = `${spec.study} has no result "${spec.result}"${suggest(spec.result, names, 'It has')}`;
    entry.check('result', !names.includes(spec.result) && missing);
    const original = new Entry(planner, spec.result, [], entry.selectors).origin();
    const { unit = original.unit } = spec;
    const differs = `it is in ${original.unit} there, and nothing is converted; use an expression`;
    entry.check('unit', !!original.unit && unit !== original.unit && differs);
    const origin = derive(entry, [{ origin: original, path: 'value' }], (derived, results) =>
      entry.planner.graph.add(external, derived, { results }, entry.facts()),
    );
    return { ...origin, original, unit, quantities: original.quantities };
  },
  text: (_, { study, result }) => ({ facts: [`${result} of ${study}`] }),
  symbol: () => 'value',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: () => undefined,
});
