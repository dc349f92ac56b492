/** What each kind must provide so that a study can be checked. The kinds are listed in pipeline/kinds/index.ts. */
import type { Coordinate, Lattice } from '../../schemas/lattice.js';
import type { Smearing } from '../../schemas/smearing.js';
import type { Approximate } from '../../schemas/sources/approximate.js';
import type { SourceTraits } from '../../schemas/sources/keys.js';
import type { KindSchema } from '../../schemas/values.js';
import { studySchema, type StudySchema, type StudySpec, type TypedSpec } from '../../schemas/study.js';
import type { KeyPath, Problem } from './document.js';

/** The kinds of one section of a study, by each `type` that they stand for. */
export type Family<Kind> = ReadonlyMap<string, Kind>;

/** The kind of an entry that the study's schema has passed. */
export const kindOf = <Kind>(family: Family<Kind>, { type }: TypedSpec) => family.get(type) as Kind;

export const membersOf = <Kind>(family: Family<Kind>): Kind[] => [...new Set(family.values())];

export interface KindKeys {
  /** The keys of its entries in a study. */
  schema: KindSchema;
}

export interface SourceChecks<Spec extends TypedSpec = TypedSpec> extends KindKeys {
  /** The properties of each type of source that this kind covers. */
  traits: Record<string, SourceTraits>;
  /** The source positions on each configuration, the hits at each position, and their seed. A wall is at (0, 0, 0, τ). */
  places(spec: Spec): { origins: Coordinate[]; hits: number; seed?: number };
  /** What does not fit on the lattice. The paths of all problems of a kind are relative to its entry in the study. */
  latticeProblems(spec: Spec, lattice: Lattice): Problem[];
}

export interface MeasurementChecks<Spec extends TypedSpec = TypedSpec> extends KindKeys {
  /** The source and the quarks that it names. It may make its own source. Undefined if it needs no propagator. */
  uses(spec: Spec): { source?: string; quarks: { name: string; path: KeyPath }[] } | undefined;
  /** Reasons why the measurement cannot use this source. */
  sourceProblems(spec: Spec, source: Source, kinds: StudyKinds): Problem[];
  latticeProblems(spec: Spec, lattice: Lattice): Problem[];
  /** If true, a gauge configuration that is not in Coulomb gauge is an error, and not only a warning. */
  needsCoulombGauge?(spec: Spec): boolean;
}

/** The other studies that a result is made of, apart from those that it names as in `A.mPi`. */
export interface ResultLinks {
  /** The file that it gives as `study`. */
  file?: string;
  variants?: string[];
}

export interface ResultChecks<Spec extends TypedSpec = TypedSpec> extends KindKeys {
  links?(spec: Spec, study: StudySpec): ResultLinks;
}

export interface StudyKinds {
  sources: Family<SourceChecks>;
  measurements: Family<MeasurementChecks>;
  results: Family<ResultChecks>;
}

/** A source of a study, in the same form for every kind. The name is for messages only, and never enters a recipe. */
export interface Source extends SourceTraits, ReturnType<SourceChecks['places']> {
  name: string;
  type: string;
  /** Set for a source on every site of the lattice, which a measurement makes itself. It is not among the study's `sources`. */
  isVolume?: true;
  smearing?: Smearing;
  approximate?: Approximate;
}

export function sourceFrom(
  { sources }: StudyKinds,
  name: string,
  spec: TypedSpec & Pick<Source, 'smearing' | 'approximate'>,
): Source {
  const kind = kindOf(sources, spec);
  const { type, smearing, approximate } = spec;
  return { name, type, ...kind.traits[type], ...kind.places(spec), smearing, approximate };
}

/** The types of source that would do, for a message: "A, B or C". */
export function sourceTypesWhere({ sources }: StudyKinds, suits: (traits: SourceTraits) => boolean): string {
  const types = [...sources].flatMap(([type, { traits }]) => (suits(traits[type]) ? type : []));
  return types.join(', ').replace(/, (?=[^,]*$)/, ' or ');
}

/** A schema is slow to build, and a project checks many studies against it. */
const builtSchemas = new WeakMap<StudyKinds, StudySchema>();

export function schemaFor(kinds: StudyKinds): StudySchema {
  const { sources, measurements, results } = kinds;
  const schemas = (family: Family<{ schema: KindSchema }>) => membersOf(family).map(({ schema }) => schema);
  const schema =
    builtSchemas.get(kinds) ??
    studySchema({ sources: schemas(sources), measurements: schemas(measurements), results: schemas(results) });
  builtSchemas.set(kinds, schema);
  return schema;
}

/** One problem at a key of an entry, if there is a message. */
export const problemAt = (key: string, message: string | false): Problem[] =>
  message ? [{ path: [key], message }] : [];

export const noProblems = (): Problem[] => [];
