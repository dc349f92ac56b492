/** The files that go to Hadrons and come back. Each is streamed, so that a run stays responsive while it is written. */
import { appendFile, writeFile } from 'node:fs/promises';
import { sumOf } from '../../../schemas/collections.js';
import type { Lattice } from '../../../schemas/lattice.js';
import type { GaugeField } from '../../../stages/support/data/gauge-field.js';
import { gaugeWriters } from '../../../stages/support/formats/gauge/write.js';
import { COLUMNS, propagatorBytes, readPropagator } from '../../../stages/support/formats/scidac-propagator.js';
import { withInputFile } from '../../files/input-file.js';
import type { Node } from '../../plan/graph.js';
import { cutIntoBatches } from '../batches.js';
import { TRAJECTORY } from './input-xml.js';

/** The columns of each file of a launch. */
export const packFiles = (nodes: Node[]) => cutIntoBatches(nodes, () => COLUMNS);

/** The most that a launch has on disk: its gauge configurations, and for each file the solutions, whole and in columns. */
export function scratchBytes(nodes: Node[]): number {
  const gauges = new Set(nodes.map(({ inputs }) => inputs.field as Node));
  const ofFile = ([{ delegated }]: Node[]) => (delegated ? 2 * propagatorBytes(delegated.lattice) : 0);
  return sumOf([...gauges], ({ cost }) => cost.disk) + sumOf(packFiles(nodes), ofFile);
}

export function writeGauge(path: string, field: GaugeField, signal: AbortSignal): Promise<void> {
  const pieces = gaugeWriters.nersc(field, { precision: 64, rows: 3, trajectory: TRAJECTORY, label: 'zedtwo' });
  return writeFile(path, pieces, { signal });
}

/**
 * Gives each column of a file of solutions a file of its own. So the whole is read and verified once, and each task reads
 * only a twelfth of it. Throws a `Failure` if the file is damaged.
 */
export function splitColumns(path: string, lattice: Lattice, columnPaths: string[], signal: AbortSignal) {
  return withInputFile(path, async (file) => {
    for (const columnPath of columnPaths) await writeFile(columnPath, '');
    for (const blocks of readPropagator(file, lattice, columnPaths.length)) {
      signal.throwIfAborted();
      for (const [n, block] of blocks.entries()) await appendFile(columnPaths[n], new Uint8Array(block.buffer));
    }
  });
}
