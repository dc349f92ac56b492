/** What must hold between the parts of a study. */
import type { z } from 'zod';
import { gammaPairs } from '../../schemas/channels.js';
import type { Lattice } from '../../schemas/lattice.js';
import { suggest } from '../../schemas/nearest.js';
import { SOURCE_TYPES } from '../../schemas/source-types.js';
import { isMapping } from '../../schemas/spelling.js';
import { sourceSpec, type BkSpec, type MesonSpec, type SourceSpec } from '../../schemas/study-measurements.js';
import { measurementSpec, studySpec, type MeasurementSpec, type StudySpec } from '../../schemas/study.js';
import type { Problem } from './document.js';

const at = (key: string, message: string): Problem[] => [{ path: [key], message }];

const within = (path: string[], problems: Problem[]): Problem[] =>
  problems.map((problem) => ({ ...problem, path: [...path, ...problem.path] }));

function mesonProblems({ channels, momentum }: MesonSpec, { type }: SourceSpec): Problem[] {
  const spinless = SOURCE_TYPES[type].columns === 1;
  const impossible = channels.filter(
    (channel) => spinless && gammaPairs(channel).some(([, from]) => from !== 'Gamma5'),
  );
  return [
    ...impossible.flatMap((channel) =>
      at(
        'channels',
        `${channel} needs explicit spin, but ${type} allows only Gamma5 at the source; use ${type.replace('PS', 'SEM')}`,
      ),
    ),
    ...(type !== 'Point' && momentum.some(Boolean)
      ? at('momentum', `a ${type} has zero momentum; give a quark a twist, or use a Point source`)
      : []),
  ];
}

function bkProblems({ method, hitPairs, source: name }: BkSpec, source: SourceSpec): Problem[] {
  if (source.type === 'Point') return at('source', `B_K needs a wall source, but ${name} is a Point; use GFWall, say`);
  const walls = source.times.length;
  return [
    ...(method === 'two-wall' && walls !== 2
      ? at('method', `two-wall needs exactly two walls, but sources.${name}.times has ${walls}`)
      : []),
    ...(hitPairs === 'distinct' && source.type !== 'GFWall' && source.hits < 2
      ? at('hitPairs', `distinct needs at least two hits, but sources.${name}.hits is 1`)
      : []),
  ];
}

const unknownName = (kind: string, name: string, names: string[], path: PropertyKey[]): Problem[] =>
  names.includes(name) ? [] : [{ path, message: `there is no ${kind} "${name}"${suggest(name, names, 'Defined')}` }];

function nameProblems(spec: MeasurementSpec, quarks: string[], sources: string[]): Problem[] {
  if (spec.type === 'import') return [];
  const used =
    spec.type === 'three-point'
      ? (['initial', 'final', 'spectator'] as const).map((role) => ({ name: spec[role], path: [role] }))
      : spec.quarks.map((name, index) => ({ name, path: ['quarks', index] }));
  return [
    ...unknownName('source', spec.source, sources, ['source']),
    ...used.flatMap(({ name, path }) => unknownName('quark', name, quarks, path)),
  ];
}

function placeProblems(source: SourceSpec, lattice: Lattice): Problem[] {
  if (source.type !== 'Point') {
    const outside = source.times.filter((time) => time >= lattice[3]);
    const slices = `outside the lattice, whose time slices are 0 to ${lattice[3] - 1}`;
    return outside.slice(0, 3).flatMap((time) => at('times', `${time} is ${slices}`));
  }
  const sites = `outside the lattice, whose sites are [0, 0, 0, 0] to [${lattice.map((L) => L - 1).join(', ')}]`;
  const outside = source.origins.filter((origin) => origin.some((x, mu) => x < 0 || x >= lattice[mu]));
  return outside.slice(0, 3).flatMap((origin) => at('origins', `[${origin.join(', ')}] is ${sites}`));
}

/** Sources and sinks that do not fit on the lattice. */
export function latticeProblems(parts: Pick<StudySpec, 'sources' | 'measurements'>, lattice: Lattice): Problem[] {
  const T = lattice[3];
  return [
    ...Object.entries(parts.sources).flatMap(([name, spec]) => within(['sources', name], placeProblems(spec, lattice))),
    ...Object.entries(parts.measurements).flatMap(([name, spec]) =>
      spec.type === 'three-point' && spec.separation >= T
        ? within(
            ['measurements', name],
            at('separation', `${spec.separation} is outside the lattice; give 1 to ${T - 1}`),
          )
        : [],
    ),
  ];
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

/** Takes the data as read, and checks those parts that are valid by themselves, so that one run shows every problem. */
export function consistencyProblems(data: Record<string, unknown>): Problem[] {
  const sources = validEntries(data.sources, sourceSpec);
  const measurements = validEntries(data.measurements, measurementSpec);
  const [quarkNames, sourceNames] = [namesIn(data.quarks), namesIn(data.sources)];
  const problems = Object.entries(measurements).flatMap(([name, spec]) => {
    const found = nameProblems(spec, quarkNames, sourceNames);
    if (spec.type !== 'import' && Object.hasOwn(sources, spec.source)) {
      if (spec.type === 'meson') found.push(...mesonProblems(spec, sources[spec.source]));
      if (spec.type === 'bk') found.push(...bkProblems(spec, sources[spec.source]));
    }
    return within(['measurements', name], found);
  });
  if (Object.values(measurements).some(({ type }) => type !== 'import')) {
    if (!data.ensemble) problems.push(...at('ensemble', 'missing; measurements need files, unit or generate'));
    if (!data.action) problems.push(...at('action', 'missing; measurements need one, such as { ls: 16, m5: 1.8 }'));
  }
  const ensemble = studySpec.shape.ensemble.safeParse(data.ensemble).data;
  const lattice = (ensemble?.unit ?? ensemble?.generate ?? ensemble)?.lattice;
  return lattice ? [...problems, ...latticeProblems({ sources, measurements }, lattice)] : problems;
}
