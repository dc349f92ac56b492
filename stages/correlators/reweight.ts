/** Gives each configuration of a measurement its reweighting factor. The correlators stay as they are. */
import { z } from 'zod';
import { groupBy } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import { listed, quoted } from '../../schemas/text.js';
import { requireUsableWeights, type Configurations } from '../support/data/configurations.js';
import { measurement } from '../support/data/measurement.js';
import { weightTable } from '../support/data/weight-table.js';
import { readWeights, type Weight } from '../support/formats/weights.js';
import { defineStage, inputFiles } from '../support/stage.js';

const MOST_NAMED = 6;

const nameOf = (trajectory: number, chain?: string) =>
  `${trajectory}${chain === undefined ? '' : ` of ${quoted(chain, 80)}`}`;

/** The entries of all the files. `replicas` has the chain of each file, if they come from a pattern with {replica}. */
export const joinWeights = (byFile: Weight[][], replicas?: string[]): Weight[] =>
  byFile.flatMap((some, file) => some.map((entry) => ({ ...entry, replica: replicas?.[file] ?? entry.replica })));

/** The weight of each configuration. `soleChain` names the measurement's chain, if it has only one. */
export function weightsFor(
  { trajectories, replicas }: Configurations,
  entries: Weight[],
  soleChain?: string,
): number[] {
  const byTrajectory = groupBy(entries, ({ trajectory }) => trajectory);
  const chains = [...new Set(entries.flatMap(({ replica }) => replica ?? []))];
  if (replicas && chains.length === 0 && new Set(trajectories).size < trajectories.length)
    throw new Failure(
      'the data have several chains with the same trajectory numbers, and the weights name no chain; ' +
        'add a column "replica", or give a file for each chain, as a pattern with {replica}',
    );
  const missing: string[] = [];
  const weights = trajectories.map((trajectory, row) => {
    // If there is only one chain on each side, their names do not matter.
    const chain = replicas?.[row] ?? (chains.length > 1 ? soleChain : undefined);
    const isOfChain = ({ replica }: Weight) => chain === undefined || replica === undefined || replica === chain;
    const [first, ...others] = byTrajectory.get(trajectory)?.filter(isOfChain) ?? [];
    const other = others.find(({ weight }) => weight !== first.weight);
    if (other && other.replica !== first.replica)
      throw new Failure(
        `the weights are of the chains ${listed(chains)}, and the data name no chain; give only the weights of theirs`,
      );
    if (other)
      throw new Failure(
        `${other.where}: trajectory ${nameOf(trajectory, chain)} has another weight at ${first.where}; remove one`,
      );
    if (!first) missing.push(nameOf(trajectory, chain));
    return first?.weight;
  });
  if (missing.length > 0) {
    const more = missing.length > MOST_NAMED ? ` and ${missing.length - MOST_NAMED} more` : '';
    throw new Failure(
      `there is no weight for trajectory ${missing.slice(0, MOST_NAMED).join(', ')}${more}; ` +
        'add the missing weights, or select the configurations that have one with `trajectories`',
    );
  }
  requireUsableWeights(weights);
  return weights;
}

/** A stage of its own, so that new selections and channels can be reweighted when the files are absent. */
export const loadWeights = defineStage({
  name: 'weights',
  version: 1,
  params: z.object({ replicas: z.array(z.string()).optional() }),
  inputs: { files: inputFiles },
  output: weightTable,
  run: ({ replicas }, { files }) => joinWeights(files.map(readWeights), replicas),
});

export const reweight = defineStage({
  name: 'reweight',
  version: 2,
  params: z.object({ chain: z.string().optional() }),
  inputs: { measurement, table: weightTable },
  output: measurement,
  run: ({ chain }, { measurement: data, table }) => ({ ...data, weights: weightsFor(data, table, chain) }),
});
