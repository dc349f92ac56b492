/** Adds reweighting to a measurement. The weights are read when it is planned too, so that a missing one is refused before any solve. */
import { dirname } from 'node:path';
import { Failure } from '../../schemas/errors.js';
import { joinWeights, loadWeights, reweight, weightsFor } from '../../stages/correlators/reweight.js';
import { readWeights } from '../../stages/support/formats/weights.js';
import { withInputFile } from '../files/input-file.js';
import { collectionCost } from './costs.js';
import { soleChainOf } from './data-sets.js';
import type { Node } from './graph.js';
import type { PlannedMeasurement } from './measurement.js';
import { fillPattern, placeholdersIn } from './pattern.js';
import type { Planner } from './planner.js';
import { inputsOf, type NamedFile } from './study-inputs.js';

function filesNamed({ study }: Planner, given: string, key: string[]): NamedFile[] {
  const placeholders = placeholdersIn(given);
  if (placeholders.size === 0) return [{ name: given }];
  if (placeholders.size > 1 || !placeholders.has('replica'))
    study.refuse(key, 'a file of weights holds a whole chain, so its only placeholder can be {replica}');
  const found = inputsOf(study).match(given);
  if (found.length === 0) study.refuse(key, `no file matches ${given}; paths are relative to ${dirname(study.path)}`);
  return found.map((filling) => ({ name: fillPattern(given, filling), replica: filling.replica }));
}

/** `given` is the path or pattern of the weights, at `key` in the study. */
export function reweighted(
  planner: Planner,
  measured: PlannedMeasurement,
  given: string,
  key: string[],
): PlannedMeasurement {
  const { study, graph, dataSets } = planner;
  const named = filesNamed(planner, given, key);
  const inputs = inputsOf(study);
  const part = dataSets.partOf(measured.node);
  const chain = measured.replicas || !part ? undefined : (part.chainName() ?? soleChainOf(part));
  const chainsOfFiles = named.flatMap(({ replica }) => replica ?? []);
  const replicas = chainsOfFiles.length > 0 ? chainsOfFiles : undefined;
  let isRead = false;
  try {
    const byFile = named.map((file) => {
      const read = () => withInputFile(inputs.pathOf(file), readWeights, file.name);
      return inputs.ask({ name: 'weights', files: [file], read })();
    });
    isRead = true;
    weightsFor(measured, joinWeights(byFile, replicas), chain);
  } catch (error) {
    if (error instanceof Failure) study.refuse(key, isRead ? `${given}: ${error.message}` : error.message);
    throw error;
  }

  const { trajectories, probes, channels, T } = measured;
  const cost = collectionCost(trajectories.length * probes.length, channels.length, T);
  const facts = { label: given, studyKeys: [key.join('.')], cost };
  const files = named.map(inputs.input);
  const tableCost = collectionCost(trajectories.length, 1, 1);
  const table = graph.add(loadWeights, replicas ? { replicas } : {}, { files }, { ...facts, cost: tableCost });
  /** Trajectories that only one chain has make a measurement that names no chain. */
  function withWeights(measurement: Node, some: number[]): Node {
    const wanted = new Set(some);
    const chains = new Set(measured.replicas?.filter((_, row) => wanted.has(trajectories[row])));
    const sole = chains.size === 1 ? [...chains][0] : chain;
    return graph.add(reweight, sole === undefined ? {} : { chain: sole }, { measurement, table }, facts);
  }
  const node = withWeights(measured.node, trajectories);
  function nodeFor(some: number[]): Node {
    const unweighted = measured.nodeFor(some);
    return unweighted === measured.node ? node : withWeights(unweighted, some);
  }
  return { ...measured, node, nodeFor };
}

/** With `ensemble.weights`, if the study has them. */
export function withEnsembleWeights(planner: Planner, measured: PlannedMeasurement): PlannedMeasurement {
  const given = planner.study.spec.ensemble?.weights;
  return given === undefined ? measured : reweighted(planner, measured, given, ['ensemble', 'weights']);
}
