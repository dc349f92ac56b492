import { z } from 'zod';
import { coordinate } from '../../schemas/lattice.js';
import { correlators, type Correlators } from '../support/data/correlators.js';
import { measurement, type Measurement } from '../support/data/measurement.js';
import { defineStage, many } from '../support/stage.js';

export function gather(
  rows: Pick<Measurement, 'trajectories' | 'replicas' | 'probes'>,
  parts: Correlators[],
): Measurement {
  const { trajectories, replicas, probes } = rows;
  const { channels, T, values: first } = parts[0];
  const values = new Float64Array(trajectories.length * probes.length * first.length);
  for (const [index, part] of parts.entries()) values.set(part.values, index * first.length);
  return { trajectories, replicas, probes, channels, T, values };
}

/** Gathers the contractions of every trajectory and, within it, of every probe (a source position and hit). */
export const collect = defineStage({
  name: 'collect',
  version: 1,
  params: z.object({
    trajectories: z.array(z.int()),
    replicas: z.array(z.string()).optional(),
    probes: z.array(z.object({ origin: coordinate, hit: z.int(), secondHit: z.int() })),
  }),
  inputs: { parts: many(correlators) },
  output: measurement,
  run: (rows, { parts }) => gather(rows, parts),
});
