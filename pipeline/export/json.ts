/** Correlators by trajectory, and results, as one JSON document. */
import { mapValues } from '../../schemas/collections.js';
import { byTrajectory } from '../results/by-trajectory.js';
import {
  readMeasurements,
  readResults,
  readTables,
  requireComplete,
  resultsJson,
  tablesJson,
} from '../run/outcome/outputs.js';
import type { Exporter } from './exporter.js';

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const measurements = mapValues(await readMeasurements(session), ({ value }) => byTrajectory(value));
  const results = resultsJson(await readResults(session));
  const text = `${JSON.stringify({ measurements, results, ...tablesJson(await readTables(session)) })}\n`;
  if (out !== undefined) return { files: [{ path: out, content: () => [text] }], fixedNames: true };
  return { files: [], finish: () => void process.stdout.write(text) };
};
