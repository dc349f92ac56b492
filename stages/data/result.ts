import { z } from 'zod';
import type { ArtifactType } from '../stage.js';
import { numbersOf } from './datasets.js';
import type { Dataset, Json } from '../../schemas/artifact.js';

/** What `run --json` prints of a result. Each type of result adds keys of its own. */
export interface Summary {
  value: number;
  error: number;
  [key: string]: Json;
}

/** The output of every analysis stage. */
export interface Result {
  /** The `type` of the result in the study. */
  type: string;
  summary: Summary;
  /** The jackknife or bootstrap samples of `summary.value`; empty where it has none. */
  samples: Float64Array;
  /** Curves and tables behind the summary, such as the effective mass. */
  details: Record<string, Dataset>;
}

export const result: ArtifactType<Result> = {
  kind: 'result',
  encode: ({ type, summary, samples, details }) => ({
    attributes: { type, value: summary.value, error: summary.error, summary: JSON.stringify(summary) },
    datasets: { ...details, samples: { type: 'float64', shape: [samples.length], axes: ['sample'], data: samples } },
  }),
  decode: (artifact) => ({
    type: z.string().parse(artifact.attributes.type),
    summary: JSON.parse(z.string().parse(artifact.attributes.summary)) as Summary,
    samples: numbersOf(artifact, 'samples'),
    details: Object.fromEntries(Object.entries(artifact.datasets).filter(([name]) => name !== 'samples')),
  }),
};
