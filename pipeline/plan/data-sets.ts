/** The ensembles that a study's data belong to, and how to tell that two studies have one in common. */
import { digestText } from '../../artifacts/digest.js';
import { Failure } from '../../schemas/errors.js';
import { configurationKeys, type Configurations } from '../../stages/support/data/configurations.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import { withInputFile } from '../files/input-file.js';
import type { Study } from '../study/load.js';
import { findGaugeFiles } from './gauge-files.js';
import type { Node } from './graph.js';
import { parentsOf } from './nodes.js';

/** Configurations, each with marks that are equal only where the data are. */
export interface Marked extends Configurations {
  marks: string[][];
  /** Of the files that they were imported from. */
  files: string[];
}

/** One ensemble as one study numbers it. Its data are only looked at if a result combines it with another. */
export interface DataSet {
  /** Absent for the study's own ensemble. */
  name?: string;
  parts: (() => Marked)[];
}

const MARK_BYTES = 4096;

const lazily = <Value>(make: () => Value) => {
  let made: Value | undefined;
  return () => (made ??= make());
};

/** A gauge file is too large to read for this, and no two have the same middle. A copy has the same mark. */
function markOfFile(path: string, most = MARK_BYTES): string {
  try {
    return withInputFile(path, (file) => {
      const bytes = Buffer.alloc(Math.min(most, file.size));
      file.read(bytes, Math.floor((file.size - bytes.length) / 2));
      return digestText(`${file.size} ${bytes.toString('latin1')}`);
    });
  } catch (error) {
    if (error instanceof Failure) return path;
    throw error;
  }
}

function markFields(study: Study): Marked {
  const { ensemble } = study.spec;
  if (ensemble?.generate) {
    const { count, ...chain } = ensemble.generate;
    const trajectories = [...Array(count).keys()];
    return { trajectories, marks: trajectories.map((n) => [JSON.stringify([chain, n])]), files: [] };
  }
  const files = ensemble?.files ? findGaugeFiles(study, ensemble).files : [];
  return {
    trajectories: files.map(({ trajectory }) => trajectory),
    replicas: files[0]?.replica === undefined ? undefined : files.map(({ replica = '' }) => replica),
    marks: files.map(({ path }) => [markOfFile(path)]),
    files: [],
  };
}

/** Each correlator is its own mark, so the same numbers are known in any file and format. */
function markCorrelators(data: Measurement, paths: string[]): Marked {
  const { trajectories, replicas, probes, channels, T, values, standIns } = data;
  const each = standIns ? 0 : probes.length * channels.length;
  const length = 2 * T;
  const marks = configurationKeys(data).map((_, row) =>
    Array.from({ length: each }, (_, k) => {
      const start = (row * each + k) * length;
      return digestText(values.subarray(start, start + length).join());
    }),
  );
  return { trajectories, replicas, marks, files: paths.map((path) => markOfFile(path, 256 * MARK_BYTES)) };
}

export class DataSets {
  readonly all: DataSet[];
  private readonly ofImports = new Map<Node, DataSet>();

  constructor(study: Study) {
    this.all = [{ parts: [lazily(() => markFields(study))] }];
  }

  addImport(node: Node, name: string | undefined, data: Measurement, paths: string[]): void {
    const set = this.all.find((one) => one.name === name) ?? { name, parts: [] };
    if (!this.all.includes(set)) this.all.push(set);
    set.parts.push(lazily(() => markCorrelators(data, paths)));
    if (!this.ofImports.has(node)) this.ofImports.set(node, set);
  }

  /** That of the first measurement behind a node. */
  of(node: Node): DataSet | undefined {
    let found: Node | undefined = node;
    while (found && found.stage.output.kind !== 'measurement') found = parentsOf(found)[0];
    while (found?.stage.output.kind === 'measurement' && !this.ofImports.has(found)) found = parentsOf(found)[0];
    return found && (this.ofImports.get(found) ?? this.all[0]);
  }
}
