/** The ensembles that a study's data belong to, and how to tell that two studies have one in common. */
import { chainRows, type Configurations } from '../../stages/support/data/configurations.js';
import { keptBy } from '../../stages/support/data/except.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import type { Study } from '../study/load.js';
import { findGaugeFiles, type GaugeFile } from './gauge-files.js';
import type { Node } from './graph.js';
import type { Marks } from './marks.js';
import { parentsOf } from './nodes.js';
import { lazily } from './study-inputs.js';

/** The study's gauge configurations, or one import. */
export interface DataSetPart {
  dataSet: DataSet;
  /** As its measurements have them, with `replicas` only if there are several chains. */
  configurations(): Configurations;
  /** The name that the files give the chain, if there is only one. */
  chainName(): string | undefined;
  /** False if the files have no trajectory numbers, so that their samples are counted from 0. */
  isNumbered: boolean;
  /** False for a table of means and errors. */
  hasSamples: boolean;
  /** The data are only looked at if a result combines them with another data set. */
  marks(): Marks;
}

/** One ensemble as one study numbers it. */
export interface DataSet {
  /** Absent for the study's own ensemble. */
  name?: string;
  parts: DataSetPart[];
}

/**
 * Which chain a part is, if it has only one and other parts of its data set have several: the one that its files name,
 * or else the only one that has its trajectories.
 */
export function soleChainOf(part: DataSetPart): string | undefined {
  const others = part.dataSet.parts.filter((other) => other !== part && other.hasSamples);
  const chains = others.flatMap((other) => {
    const { trajectories, replicas } = other.configurations();
    if (!replicas) return [];
    return chainRows({ trajectories, replicas }).map((rows) => ({
      name: replicas[rows[0]],
      trajectories: rows.map((row) => trajectories[row]),
    }));
  });
  if (chains.length === 0 || !part.hasSamples || part.configurations().replicas) return undefined;
  const named = part.chainName();
  if (named !== undefined) return named;
  const own = new Set(part.configurations().trajectories);
  const candidates = new Set(
    chains.filter((chain) => chain.trajectories.some((n) => own.has(n))).map(({ name }) => name),
  );
  return part.isNumbered && candidates.size === 1 ? [...candidates][0] : undefined;
}

/** The configurations of a part as results see them, with the name of its sole chain where that matters. */
export function configurationsOf(part: DataSetPart): Configurations {
  const chain = soleChainOf(part);
  const { trajectories, replicas } = part.configurations();
  return { trajectories, replicas: chain === undefined ? replicas : trajectories.map(() => chain) };
}

function gaugePart({ spec }: Study, findFiles: () => GaugeFile[], dataSet: DataSet): DataSetPart {
  const { generate, files: pattern, unit, trajectories: wanted, except } = spec.ensemble ?? {};
  const common = { dataSet, isNumbered: true, hasSamples: true };
  if (!pattern) {
    const { count, ...chain } = generate ?? { count: unit?.count ?? 0 };
    const trajectories = (wanted ?? [...Array(count).keys()]).filter(keptBy(except));
    const byConfiguration = trajectories.map((n) => (generate ? [JSON.stringify([chain, n])] : []));
    return {
      ...common,
      configurations: () => ({ trajectories }),
      chainName: () => undefined,
      marks: () => ({ byConfiguration, files: [] }),
    };
  }
  const files = lazily(findFiles);
  const configurations = lazily(() => {
    const replicas = files().map(({ replica = '' }) => replica);
    return {
      trajectories: files().map(({ trajectory }) => trajectory),
      ...(new Set(replicas).size > 1 && { replicas }),
    };
  });
  const marks = lazily(() => ({ byConfiguration: files().map(({ mark }) => [mark()]), files: [] }));
  return { ...common, configurations, chainName: () => files()[0]?.replica, marks };
}

/** What the planner has read of an import. */
export interface Imported {
  /** The name of its ensemble, unless it is the study's own. */
  ensemble?: string;
  data: Configurations & Pick<Measurement, 'standIns'>;
  marks: () => Marks;
  chainName?: string;
  isNumbered: boolean;
}

export class DataSets {
  readonly all: DataSet[];
  private readonly ofImports = new Map<Node, DataSetPart>();

  constructor(study: Study) {
    const { ensemble } = study.spec;
    const own: DataSet = { parts: [] };
    own.parts.push(gaugePart(study, () => (ensemble ? findGaugeFiles(study, ensemble).files : []), own));
    this.all = [own];
  }

  addImport(node: Node, { ensemble: name, data, marks, chainName, isNumbered }: Imported): void {
    const dataSet = this.all.find((one) => one.name === name) ?? { name, parts: [] };
    if (!this.all.includes(dataSet)) this.all.push(dataSet);
    const part = {
      dataSet,
      configurations: () => data,
      chainName: () => chainName,
      isNumbered,
      hasSamples: !data.standIns,
      marks,
    };
    dataSet.parts.push(part);
    if (!this.ofImports.has(node)) this.ofImports.set(node, part);
  }

  /** That of the first measurement behind a node. */
  partOf(node: Node): DataSetPart | undefined {
    let found: Node | undefined = node;
    while (found && found.stage.output.kind !== 'measurement') found = parentsOf(found)[0];
    while (found?.stage.output.kind === 'measurement' && !this.ofImports.has(found)) found = parentsOf(found)[0];
    return found && (this.ofImports.get(found) ?? this.all[0].parts[0]);
  }
}
