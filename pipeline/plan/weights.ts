/** Adds reweighting to a measurement. The weights are read when it is planned too, so that a missing one is refused before any solve. */
import { dirname, resolve } from 'node:path';
import { Failure } from '../../schemas/errors.js';
import { reweight, weightsFor } from '../../stages/correlators/reweight.js';
import { readWeights } from '../../stages/support/formats/weights.js';
import { withInputFile } from '../files/input-file.js';
import { collectionCost } from './costs.js';
import { soleChainOf } from './data-sets.js';
import type { Node } from './graph.js';
import type { PlannedMeasurement } from './measurement.js';
import { fillPattern, matchPattern, placeholdersIn } from './pattern.js';
import type { Planner } from './planner.js';

function filesNamed({ study }: Planner, given: string, key: string[]): { name: string; replica?: string }[] {
  const placeholders = placeholdersIn(given);
  if (placeholders.size === 0) return [{ name: given }];
  if (placeholders.size > 1 || !placeholders.has('replica'))
    study.refuse(key, 'a file of weights holds a whole chain, so its only placeholder can be {replica}');
  const folder = dirname(study.path);
  const found = matchPattern(folder, given);
  if (found.length === 0) study.refuse(key, `no file matches ${given}; paths are relative to ${folder}`);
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
  const files = named.map(({ name }) => ({ path: resolve(dirname(study.path), name) }));
  const part = dataSets.partOf(measured.node);
  const chain = measured.replicas || !part ? undefined : (part.chainName() ?? soleChainOf(part));
  const replicas = named.flatMap(({ replica }) => replica ?? []);
  const paramsFor = (sole?: string) => ({
    ...(replicas.length > 0 && { replicas }),
    ...(sole !== undefined && { chain: sole }),
  });
  let isRead = false;
  try {
    const byFile = files.map(({ path }, k) => withInputFile(path, readWeights, named[k].name));
    isRead = true;
    weightsFor(measured, byFile, paramsFor(chain));
  } catch (error) {
    if (error instanceof Failure) study.refuse(key, isRead ? `${given}: ${error.message}` : error.message);
    throw error;
  }

  const { trajectories, probes, channels, T } = measured;
  const cost = collectionCost(trajectories.length * probes.length, channels.length, T);
  const facts = { label: given, studyKeys: [key.join('.')], cost };
  /** Trajectories that only one chain has make a measurement that names no chain. */
  function withWeights(measurement: Node, some: number[]): Node {
    const wanted = new Set(some);
    const chains = new Set(measured.replicas?.filter((_, row) => wanted.has(trajectories[row])));
    return graph.add(reweight, paramsFor(chains.size === 1 ? [...chains][0] : chain), { measurement, files }, facts);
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
