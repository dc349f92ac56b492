import type { Weight } from '../formats/weights.js';
import type { ArtifactType } from '../stage.js';
import { configurationDatasets, configurationsIn } from './measurement.js';

/** Reweighting factors, in the order of their files. Either every entry names its chain, or none does. */
export const weightTable: ArtifactType<Weight[]> = {
  kind: 'weights',
  encode(entries) {
    const chains = entries.flatMap(({ replica }) => replica ?? []);
    const replicas = chains.length > 0 ? chains : undefined;
    const trajectories = entries.map(({ trajectory }) => trajectory);
    return {
      attributes: { ...(replicas && { replicas: [...new Set(replicas)] }) },
      datasets: configurationDatasets({ trajectories, replicas, weights: entries.map(({ weight }) => weight) }),
    };
  },
  decode(artifact) {
    const { trajectories, replicas, weights = [] } = configurationsIn(artifact);
    return weights.map((weight, row) => ({
      where: `entry ${row + 1}`,
      trajectory: trajectories[row],
      replica: replicas?.[row],
      weight,
    }));
  },
};
