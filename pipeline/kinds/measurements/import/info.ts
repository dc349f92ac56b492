/** A file of correlators as `correlators info` shows it. */
import { basename } from 'node:path';
import { stringify } from 'yaml';
import { Failure } from '../../../../schemas/errors.js';
import { MAX_TIME_SLICES, type ImportSpec } from '../../../../schemas/measurements/import.js';
import { quoted } from '../../../../schemas/text.js';
import { attempt } from '../../../../stages/support/analysis/estimator.js';
import { contentOf } from '../../../../stages/support/formats/content.js';
import { formatOf } from '../../../../stages/support/formats/correlators/read.js';
import { withInputFile } from '../../../files/input-file.js';
import { isPattern } from '../../../plan/pattern.js';
import { counted } from '../../../units.js';
import { filesOf } from './files.js';
import { guessPattern } from './guess-pattern.js';
import { survey, type Channel, type Survey } from './survey.js';

const FOLDER = '.';
const MOST_LISTED = 20;

export interface CorrelatorsInfo {
  format: string;
  gzipped: boolean;
  channels: string[];
  /** Configurations: none in a table of means and errors. */
  samples: number;
  sources: number;
  replicas: string[];
  T: number;
  /** Only for a gradient flow, whose T counts them. */
  flowTimes?: number[];
  /** That of all channels of the entry. */
  symmetry: 'even' | 'odd' | 'none' | 'mixed';
  byChannel: Channel[];
  /** Where the file is one of many, which the entry names together. They all go into `symmetry`. */
  pattern: { file: string; files: number; samples: number } | null;
  /** To paste into a study in the current folder. */
  measurements: Record<string, ImportSpec>;
  /** Why the entry has its keys. */
  notes: string[];
  warnings: string[];
}

/** The file as that of one configuration, with the others of its pattern. */
function asOneOfMany(path: string, warnings: string[]) {
  const one = attempt(() => survey(FOLDER, path, [{ name: path, trajectory: 0 }]));
  const pattern = one && guessPattern(FOLDER, path);
  if (!pattern) return { one };
  const files = filesOf(FOLDER, pattern);
  try {
    return { one, many: { pattern, files: files.length, found: survey(FOLDER, pattern, files) } };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    warnings.push(`the files of ${pattern} cannot be read together: ${error.message}`);
    return { one };
  }
}

function surveyOf(path: string, warnings: string[]): { own: Survey; many?: ReturnType<typeof asOneOfMany>['many'] } {
  const files = isPattern(path) ? filesOf(FOLDER, path) : [{ name: path }];
  if (files.length === 0) throw new Failure(`no file matches ${path}`);
  if (isPattern(path)) return { own: survey(FOLDER, path, files) };
  let alone: Survey | Failure;
  try {
    alone = survey(FOLDER, path, files);
    // So many samples cannot be the time slices of one configuration, so the file need not be read again as that.
    if (alone.data.standIns || alone.data.trajectories.length > MAX_TIME_SLICES) return { own: alone };
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    alone = error;
  }
  const { one, many } = asOneOfMany(path, warnings);
  if (one && many) return { own: one, many };
  if (one && (one.keys.columns || alone instanceof Failure)) return { own: survey(FOLDER, path, files, one.keys) };
  if (alone instanceof Failure) throw alone;
  return { own: alone };
}

export function correlatorsInfo(path: string): CorrelatorsInfo {
  const warnings: string[] = [];
  const { own, many } = surveyOf(path, warnings);
  const whole = many?.found ?? own;
  const first = isPattern(path) ? filesOf(FOLDER, path)[0].name : path;
  const { format, gzipped } = withInputFile(first, (file) => ({
    format: formatOf(file),
    gzipped: contentOf(file).gzipped,
  }));
  const { trajectories, probes, replicas, standIns } = own.data;
  const symmetries = new Set(whole.channels.flatMap(({ symmetry }) => symmetry ?? []));
  const symmetryOf = new Map(whole.channels.map(({ name, symmetry }) => [name, symmetry]));
  const name = /^[a-z][a-z\d_]*/i.exec(basename(path))?.[0] ?? 'imported';
  const file = (many?.pattern ?? path).replace(/^~/, './~');
  return {
    format: standIns ? 'table of means and errors' : format,
    gzipped,
    channels: own.channels.map(({ name }) => name),
    samples: standIns ? 0 : trajectories.length,
    sources: probes.length,
    replicas: [...new Set(replicas)],
    T: whole.data.T,
    flowTimes: whole.data.flowTimes,
    symmetry: symmetries.size === 1 ? [...symmetries][0] : 'mixed',
    byChannel: own.channels.map((one) => ({ ...one, symmetry: symmetryOf.get(one.name) ?? null })),
    pattern: many ? { file, files: many.files, samples: many.found.data.trajectories.length } : null,
    measurements: { [name]: { type: 'import', file, ...whole.keys } },
    notes: whole.reasons,
    warnings: [...warnings, ...whole.warnings],
  };
}

const SYMMETRIES = {
  even: 'even (cosh)',
  odd: 'odd (sinh)',
  none: 'none: give results symmetry: none',
  mixed: 'differs among the channels',
};

export function describeCorrelators(info: CorrelatorsInfo): string {
  const { byChannel, samples, sources, replicas, pattern, flowTimes } = info;
  const shown = byChannel.slice(0, MOST_LISTED).map((one) => ({ ...one, name: quoted(one.name, 100).slice(1, -1) }));
  const width = Math.max(...shown.map(({ name }) => name.length));
  const verdict = ({ symmetry, samples, slices }: Channel) =>
    symmetry ?? `${samples} samples of ${slices} slices: needs a measurement of its own`;
  const rough = (pattern?.samples ?? samples) === 1 ? ', by the look of one sample' : '';
  const alongTime = flowTimes
    ? [['flow', `${counted(info.T, 'flow time')}, from τ = ${flowTimes[0]} to ${flowTimes[info.T - 1]}`]]
    : [
        ['T', String(info.T)],
        ['symmetry', SYMMETRIES[info.symmetry] + rough],
      ];
  const lines = [
    ['format', info.format + (info.gzipped ? ', gzipped' : '')],
    [
      'samples',
      samples === 0 ? 'none, only means and errors' : `${samples}${sources > 1 ? `, of ${sources} sources each` : ''}`,
    ],
    ...(replicas.length > 0 ? [['replicas', replicas.map((name) => quoted(name)).join(', ')]] : []),
    ...(pattern ? [['beside it', `${pattern.files} files with ${pattern.samples} samples: ${pattern.file}`]] : []),
    ...alongTime,
    ['channels', String(byChannel.length)],
    ...shown.map((one) => ['', flowTimes ? one.name : `${one.name.padEnd(width)}  ${verdict(one)}`]),
    ...(byChannel.length > MOST_LISTED ? [['', `and ${byChannel.length - MOST_LISTED} more, which --json lists`]] : []),
    ...info.notes.map((note) => ['note', note]),
  ];
  const entry = stringify({ measurements: info.measurements }, { lineWidth: 0 }).trimEnd();
  return `${lines.map(([name, value]) => `${name.padEnd(11)}${value}`).join('\n')}\n\n${entry}`;
}
