import { suggest } from '../../../../schemas/nearest.js';
import type { SystematicSpec } from '../../../../schemas/results/systematic.js';
import { curve } from '../../../../stages/results/curve/index.js';
import { systematic } from '../../../../stages/results/systematic.js';
import { commonUnit, derive, originalOf } from '../../../plan/results/derived/derive.js';
import type { Entry } from '../../../plan/results/entry.js';
import type { Origin } from '../../../plan/results/origin.js';
import { resultNamed } from '../../../plan/results/references.js';
import { linkNamed, linkToVariant } from '../../../study/linked.js';

/** The result `of` as the variant at this place in the list gives it. */
function underVariant(entry: Entry, spec: SystematicSpec, place: number): Origin {
  const { study } = entry.planner;
  const name = spec.variants[place];
  const key = ['variants', place];
  const link = linkToVariant(study, name) ?? linkNamed(study, name);
  if (!link)
    entry.refuse(
      key,
      `there is no variant "${name}"${suggest(name, Object.keys(study.spec.variants ?? {}), 'Defined')}`,
    );
  const planner = entry.planner.otherStudy(link);
  // A variable may choose `of` itself.
  const same = planner.study.spec.results[entry.name];
  const of = same?.type === spec.type ? String(same.of) : spec.of;
  return resultNamed(entry, of, key, planner).called(`${of} (${name})`).origin();
}

export function planSystematic(entry: Entry, spec: SystematicSpec): Origin {
  const base = resultNamed(entry, spec.of, 'of').origin();
  const varied = spec.variants.map((_, place) => underVariant(entry, spec, place));
  const all = [base, ...varied];
  if (spec.combine === 'aic') {
    const other = all.find((one) => originalOf(one).node.stage !== (curve as unknown));
    entry.check('combine', other && `aic averages curves, and ${other.name} is not a curve; use quadrature or largest`);
    const nodes = all.map((one) => originalOf(one).node);
    const repeated = varied.findIndex((_, place) => nodes.indexOf(nodes[place + 1]) <= place);
    const twice = `this gives the same curve as before, which would count twice in the average; leave it out`;
    entry.check(['variants', repeated], repeated >= 0 && twice);
  }
  const { unit = base.unit } = spec;
  const theirs = commonUnit(entry, 'variants', all);
  entry.check(
    'unit',
    !!theirs && unit !== theirs && `its unit is ${theirs}, and nothing is converted; use an expression`,
  );

  // Variants of one name are one source of error, in whichever result and study.
  const sources = spec.variants.map((name, place): Origin => {
    const identity = JSON.stringify(['variant', name]);
    const { node, definition } = varied[place];
    return { node, definition, name, home: entry.planner.home, identity, isVariant: true };
  });
  const origin = derive(
    entry,
    all.map((one) => ({ origin: one, path: 'value' })),
    (derived, results, placeOf) => {
      const params = { ...derived, variants: sources.map(placeOf), combine: spec.combine };
      return entry.planner.graph.add(systematic, params, { results }, entry.facts());
    },
    { sources },
  );
  return { ...origin, unit, label: base.label, itemNames: { variants: spec.variants } };
}
