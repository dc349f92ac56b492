/** Checks that the parts of a study agree with each other, which the schema of one part cannot do. */
import type { z } from 'zod';
import type { Lattice } from '../../schemas/lattice.js';
import { suggest } from '../../schemas/nearest.js';
import type { FermionAction } from '../../schemas/physics.js';
import { isMapping } from '../../schemas/values.js';
import type { StudySchema, StudySpec } from '../../schemas/study.js';
import { mostVectors } from '../../stages/propagators/deflate/cost.js';
import type { KeyPath, Problem } from './document.js';
import {
  kindOf,
  problemAt,
  sourceFrom,
  sourceTypesWhere,
  type MeasurementChecks,
  type Source,
  type SourceChecks,
  type StudyKinds,
} from './kinds.js';
import { noSuchVariable } from './variables.js';

const within = (path: string[], problems: Problem[]): Problem[] =>
  problems.map((problem) => ({ ...problem, path: [...path, ...problem.path] }));

const unknownName = (kind: string, name: string, names: string[], path: KeyPath): Problem[] =>
  names.includes(name) ? [] : [{ path, message: `there is no ${kind} "${name}"${suggest(name, names, 'Defined')}` }];

/** Sources and sinks that do not fit on the lattice. */
export function latticeProblems(
  kinds: StudyKinds,
  parts: Pick<StudySpec, 'sources' | 'measurements'>,
  lattice: Lattice,
): Problem[] {
  return (['sources', 'measurements'] as const).flatMap((section) =>
    Object.entries(parts[section]).flatMap(([name, spec]) => {
      const kind = kindOf<SourceChecks | MeasurementChecks>(kinds[section], spec);
      return within([section, name], kind.latticeProblems(spec, lattice));
    }),
  );
}

function averagingProblems({ name, origins, hits, approximate }: Source, action?: FermionAction): Problem[] {
  if (!approximate) return [];
  const available = origins.length * hits;
  const { b = 1, c = 0 } = { ...action, ...approximate.action };
  const tooMany = `${approximate.exact} is more than the number of source positions times the number of hits, ${available}; lower it, or add sources`;
  return within(
    ['sources', name, 'approximate'],
    [
      ...problemAt('exact', approximate.exact > available && tooMany),
      ...problemAt('action', action !== undefined && c > b && `c = ${c} must not be greater than b = ${b}`),
    ],
  );
}

function smearingProblems({ name, type, gauge, smearing }: Source, kinds: StudyKinds): Problem[] {
  if (!smearing || gauge === 'none') return [];
  const others = sourceTypesWhere(kinds, (other) => other.gauge === 'none');
  const message = `a ${type} is spread over its whole wall already; leave this out, or smear a ${others}`;
  return [{ path: ['sources', name, 'smearing'], message }];
}

/** Finds a request for more vectors than the Dirac operator has low modes. */
export function deflationProblems(
  { solver, action, sources }: StudySpec,
  kinds: StudyKinds,
  lattice: Lattice,
): Problem[] {
  if (!solver.deflation || !action) return [];
  const approximations = Object.entries(sources).map(([name, spec]) => sourceFrom(kinds, name, spec).approximate);
  const ls = Math.min(action.ls, ...approximations.map((approximate) => approximate?.action?.ls ?? action.ls));
  const { vectors } = solver.deflation;
  const lowModes = mostVectors(lattice, ls);
  const message = `${vectors} is too many for ${lattice.join('×')} at Ls ${ls}, which has about ${lowModes} low modes; ask for fewer`;
  return within(['solver', 'deflation'], problemAt('vectors', vectors > lowModes && message));
}

const namesIn = (section: unknown) => (isMapping(section) ? Object.keys(section) : []);

function validEntries<Schema extends z.ZodType>(section: unknown, schema: Schema): Record<string, z.output<Schema>> {
  return Object.fromEntries(
    Object.entries(isMapping(section) ? section : {}).flatMap(([name, entry]) => {
      const parsed = schema.safeParse(entry);
      return parsed.success ? [[name, parsed.data]] : [];
    }),
  );
}

/** A variant may only change variables that the study has. A name of a study must not be ambiguous. */
function projectProblems({ vars, studies, variants, results }: Record<string, unknown>): Problem[] {
  const problems: Problem[] = [];
  const add = (path: KeyPath, message: string) => problems.push({ path, message, onKey: true });
  for (const [variant, changes] of Object.entries(isMapping(variants) ? variants : {}))
    for (const name of namesIn(changes).filter((one) => !namesIn(vars).includes(one)))
      add(['variants', variant, name], noSuchVariable(name, namesIn(vars)));
  for (const name of namesIn(studies)) {
    if (namesIn(variants).includes(name)) add(['studies', name], 'a variant has this name too; rename one');
    if (namesIn(results).includes(name)) add(['studies', name], 'a result has this name too; rename one');
  }
  return problems;
}

/** Takes unchecked data, and compares the parts that are valid by themselves, so that the user sees all problems at once. */
export function consistencyProblems(
  kinds: StudyKinds,
  { shape }: StudySchema,
  data: Record<string, unknown>,
): Problem[] {
  const sources = validEntries(data.sources, shape.sources.unwrap().valueType);
  const measurements = validEntries(data.measurements, shape.measurements.unwrap().valueType);
  const quarkNames = namesIn(data.quarks);
  const sourceNames = namesIn(data.sources);
  const problems = Object.entries(measurements).flatMap(([name, spec]) => {
    const kind = kindOf(kinds.measurements, spec);
    const used = kind.uses(spec);
    if (!used) return [];
    const named = used.source;
    const source = named !== undefined && Object.hasOwn(sources, named) && sourceFrom(kinds, named, sources[named]);
    return within(
      ['measurements', name],
      [
        ...(named === undefined ? [] : unknownName('source', named, sourceNames, ['source'])),
        ...used.quarks.flatMap(({ name, path }) => unknownName('quark', name, quarkNames, path)),
        ...(source ? kind.sourceProblems(spec, source, kinds) : []),
      ],
    );
  });
  problems.push(...projectProblems(data));
  const deflatedQuarks = shape.solver.safeParse(data.solver).data?.deflation?.quarks ?? [];
  for (const [index, name] of deflatedQuarks.entries())
    problems.push(...unknownName('quark', name, quarkNames, ['solver', 'deflation', 'quarks', index]));
  const action = shape.action.safeParse(data.action).data;
  for (const [name, spec] of Object.entries(sources)) {
    const source = sourceFrom(kinds, name, spec);
    problems.push(...smearingProblems(source, kinds), ...averagingProblems(source, action));
  }
  if (Object.values(measurements).some((spec) => kindOf(kinds.measurements, spec).uses(spec))) {
    problems.push(
      ...problemAt('ensemble', !data.ensemble && 'missing; measurements need files, unit or generate'),
      ...problemAt('action', !data.action && 'missing; measurements need one, such as { ls: 16, m5: 1.8 }'),
    );
  }
  const ensemble = shape.ensemble.safeParse(data.ensemble).data;
  const lattice = (ensemble?.unit ?? ensemble?.generate ?? ensemble)?.lattice;
  return lattice ? [...problems, ...latticeProblems(kinds, { sources, measurements }, lattice)] : problems;
}
