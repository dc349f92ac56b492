/**
 * The trajectories of a HiRep log. A program that measures stored configurations names their files, and its `conf #k`
 * only counts those of the run. An HMC names no files, and its `conf #k` is the trajectory.
 */
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { isWhole } from './numbers.js';
import { NeedsKeys, type Reading, type Sample } from './sample.js';

export interface Configuration {
  line: number;
  /** The k of `conf #k`. */
  counter?: number;
  file?: string;
}

type Labels = Pick<Sample, 'trajectory' | 'replica'>;

const baseName = (path: string) => path.slice(path.lastIndexOf('/') + 1).slice(-1000);

/** By convention a name ends in `n` and the trajectory, and the names of different chains differ before that. */
function byConvention(files: string[]): Labels[] | undefined {
  const names = files.map((file) => /^(.*)n(\d+)$/.exec(baseName(file)));
  if (!names.every((name) => name !== null)) return undefined;
  return names.map(([, replica, digits]) => ({ replica, trajectory: Number(digits) }));
}

/** For names such as `cfg_100.bin`, which differ in one number and in nothing else. */
function byVaryingNumber(files: string[]): Labels[] | undefined {
  // Numbers have the odd places.
  const names = files.map((file) => baseName(file).split(/(\d+)/));
  const [first] = names;
  if (names.some(({ length }) => length !== first.length)) return undefined;
  const varying = [...first.keys()].filter((place) => names.some((parts) => parts[place] !== first[place]));
  if (varying.length !== 1 || varying[0] % 2 === 0) return undefined;
  return names.map((parts) => ({ trajectory: Number(parts[varying[0]]) }));
}

/** A file that comes twice keeps its number, so that it is seen to be repeated. */
function labelsOfFiles(files: string[], { single, columns, warn }: Reading): Map<string, Labels> {
  const stated = [byConvention(files), files.length > 0 ? byVaryingNumber(files) : undefined].find((labels) =>
    labels?.every(({ trajectory = NaN }) => isWhole(trajectory)),
  );
  if (!stated && files.length > 1 && !single && columns?.trajectory !== false) {
    warn(
      `names of configurations such as ${quoted(baseName(files[0]), 80)} give no trajectories, so they are numbered ` +
        'from 1 in the order of the log; confirm that with columns: { trajectory: false }',
    );
  }
  return new Map(files.map((file, place) => [file, stated?.[place] ?? { trajectory: place + 1 }]));
}

/** A run that is restarted from its last saved configuration goes through the later trajectories again. */
function requireNoRestart(unnamed: Configuration[]): void {
  const lines = new Map<number | undefined, number>();
  for (const { counter, line } of unnamed) {
    if (lines.has(counter)) {
      throw new NeedsKeys(
        `line ${line}: trajectory ${counter} is already at line ${lines.get(counter)}, as in a run that was restarted; ` +
          'set repeats: last to take the later run, or columns: { trajectory: false } if "conf #" is no trajectory here',
        { repeats: 'last' },
      );
    }
    lines.set(counter, line);
  }
}

export function numbering(all: Configuration[], reading: Reading): Map<Configuration, Labels> {
  const files = labelsOfFiles([...new Set(all.flatMap(({ file }) => file ?? []))], reading);
  const unnamed = all.filter(({ file }) => file === undefined);
  const countsOnly = reading.columns?.trajectory === false;
  if (!countsOnly && !reading.repeats && !reading.single) requireNoRestart(unnamed);
  // Where a log has both kinds, and the files are of one chain, the HMC is that chain too.
  const chains = new Set([...files.values()].map(({ replica }) => replica));
  const replica = chains.size === 1 ? [...chains][0] : undefined;
  const labelsOf = ({ file, counter = 0, line }: Configuration, place: number): Labels => {
    if (countsOnly && unnamed.length > 0) return { trajectory: place };
    if (file !== undefined) return files.get(file) ?? {};
    if (!isWhole(counter)) throw new Failure(`line ${line}: "conf #${counter}" is too large; the log is damaged`);
    return { replica, trajectory: counter };
  };
  return new Map(all.map((one, place) => [one, labelsOf(one, place)]));
}
