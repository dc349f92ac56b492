/** Which files an ensemble names, and the lattice that they share. */
import { lstatSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { unlessFailing } from '../../artifacts/damage.js';
import { groupBy } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { latticeProblem, type EnsembleSpec } from '../../schemas/study-ensemble.js';
import { peekLattice } from '../../stages/gauge/load.js';
import { leaveOut } from '../../stages/support/data/except.js';
import { formatLattice } from '../../stages/support/lattice/geometry.js';
import { withInputFile } from '../files/input-file.js';
import type { Study } from '../study/load.js';
import { markOfGaugeFile } from './marks.js';
import { inChain } from './nodes.js';
import { firstFew, fromPattern, gapWarnings, type Named } from './numbered-files.js';
import { isPattern, placeholdersIn } from './pattern.js';
import { inputsOf } from './study-inputs.js';

export interface GaugeFile extends Named {
  path: string;
  /** Tells this file from others, without reading all of it. */
  mark(): string;
}

/** A result needs two configurations, so a list that repeats a single file is the way to get the numbers of one field. */
const repeatsOneFile = (names: string[]) => names.length > 1 && names.every((name) => name === names[0]);

function fromList(study: Study, names: string[], wanted?: number[]): Named[] {
  const seen = new Set<string>();
  for (const [index, name] of names.entries()) {
    const path = resolve(dirname(study.path), name);
    if (isPattern(name))
      study.refuse(['ensemble', 'files', index], 'give either one pattern, or a list of plain paths');
    if (seen.has(path) && !repeatsOneFile(names))
      study.refuse(['ensemble', 'files', index], `${name} is listed twice, and would count twice`);
    seen.add(path);
  }
  const beyond = wanted?.find((trajectory) => trajectory >= names.length);
  if (beyond !== undefined) {
    const numbers = `listed files are numbered 0 to ${names.length - 1}; for their own numbers, use a {trajectory} pattern`;
    study.refuse('ensemble.trajectories', `there is no trajectory ${beyond}: ${numbers}`);
  }
  return (wanted ?? [...names.keys()]).map((trajectory) => ({ trajectory, name: names[trajectory] }));
}

function isMissing({ path }: GaugeFile): boolean {
  try {
    return !lstatSync(path);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ENOENT';
  }
}

function peek({ path, name }: GaugeFile, given?: Lattice): Lattice {
  return withInputFile(
    path,
    (file) => {
      try {
        return peekLattice(file, given);
      } catch (error) {
        // The file may be sound, and only have another size than the study says.
        const own = given && unlessFailing(() => peekLattice(file));
        if (own) return own;
        throw error;
      }
    },
    name,
  );
}

function latticeOf(study: Study, file: GaugeFile, given?: Lattice): Lattice | Failure {
  try {
    return inputsOf(study).ask({ name: 'lattice', files: [file], read: () => peek(file, given) })();
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}

/** The lattice of all the files. One that cannot be read is skipped: it fails when it is loaded, and stops only its own work. */
function commonLattice(study: Study, files: GaugeFile[], given?: Lattice): Lattice {
  let known = given && { lattice: given, from: 'ensemble.lattice' };
  let firstFailure: Failure | undefined;
  let readable = false;
  for (const file of files) {
    const lattice = latticeOf(study, file, given);
    if (lattice instanceof Failure) {
      firstFailure ??= lattice;
      continue;
    }
    readable = true;
    known ??= { lattice, from: file.name };
    if (formatLattice(lattice) === formatLattice(known.lattice)) continue;
    const sizes = `${known.from} is ${formatLattice(known.lattice)}, but ${file.name} is ${formatLattice(lattice)}`;
    study.refuse('ensemble.files', `mixed lattice sizes: ${sizes}; an ensemble has one size`);
  }
  if (!known || (firstFailure && !readable)) {
    const others = files.length > 1 ? ` (none of the ${files.length} files can be read)` : '';
    study.refuse('ensemble.files', `${firstFailure?.message}${others}`);
  }
  const problem = latticeProblem(known.lattice);
  return problem ? study.refuse('ensemble.files', `${known.from}: ${problem}`) : known.lattice;
}

/** Applies `ensemble.except`. */
export function withoutExcepted<Item extends { trajectory: number }>(study: Study, all: Item[]) {
  const warnings: string[] = [];
  const kept = leaveOut(all, study.spec.ensemble?.except, {
    warn: (message) => warnings.push(`ensemble: ${message}`),
    refuse: (message) => study.refuse('ensemble.except', message),
  });
  return { kept, warnings };
}

/** The files by chain and trajectory. With `ensemble.lattice`, a study can be planned before they exist. */
export function findGaugeFiles(
  study: Study,
  { files: names = [], trajectories, except, lattice: given }: EnsembleSpec,
) {
  const pattern = names.length === 1 && isPattern(names[0]);
  const placeholders = placeholdersIn(names[0]);
  if (pattern && (placeholders.has('source') || !placeholders.has('trajectory')))
    study.refuse('ensemble.files', 'a pattern of gauge files has {trajectory}, and may have {replica}');
  const all = pattern
    ? fromPattern(study, 'ensemble.files', names[0], trajectories)
    : fromList(study, names, trajectories);
  const { kept: named, warnings } = withoutExcepted(study, all);
  const inputs = inputsOf(study);
  const files = named.map((file): GaugeFile => {
    const path = inputs.pathOf(file);
    return { ...file, path, mark: inputs.ask({ name: 'mark', files: [file], read: () => markOfGaugeFile(path) }) };
  });
  const missing = new Set(files.filter((file) => !inputs.isLocked(file) && isMissing(file)));
  const present = files.filter((file) => !missing.has(file));
  const lattice = commonLattice(study, given || present.length > 0 ? present : files, given);
  for (const chain of groupBy(pattern ? all : [], ({ replica }) => replica).values()) {
    const numbers = chain.map(({ trajectory }) => trajectory);
    warnings.push(...gapWarnings(numbers, except).map((warning) => inChain(chain[0], warning)));
  }
  if (repeatsOneFile(names))
    warnings.push(
      `ensemble.files has only ${names[0]}, so the results are of that one configuration, and their errors mean nothing`,
    );
  if (missing.size > 0) {
    const which = firstFew([...missing].map(({ name }) => name));
    warnings.push(`missing gauge files (${missing.size} of ${files.length}): ${which}`);
  }
  return { lattice, files, warnings };
}
