/** Rewrites a gauge file in another format. */
import { existsSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { openBoundaries, type GaugeInfo } from '../../stages/support/formats/gauge/read.js';
import { gaugeWriters, type Writing } from '../../stages/support/formats/gauge/write.js';
import { openGauge } from './gauge-info.js';
import { writeOutputFile } from './output-file.js';

export interface Conversion extends Partial<Pick<Writing, 'precision' | 'rows'>> {
  format: keyof typeof gaugeWriters;
  lattice?: Lattice;
  force?: boolean;
}

/** The trajectory in the file's header, or else the number that ends its name. */
function trajectoryOf({ header }: GaugeInfo, path: string): number {
  const stated = header.SEQUENCE_NUMBER ?? /trajectory nr = (\d+)/.exec(header['xlf-info'] ?? '')?.[1] ?? '';
  return Number(/^\d{1,9}$/.exec(stated)?.[0] ?? /[._n](\d{1,9})(\.[a-z]+)*$/.exec(basename(path))?.[1] ?? 0);
}

export function convertGauge(input: string, output: string, conversion: Conversion): GaugeInfo {
  const { format, lattice, force, precision = 64, rows = 3 } = conversion;
  if (rows === 2 && format !== 'nersc') throw new Refusal('--rows 2 is for --format nersc only');
  if (existsSync(output) || output.endsWith('/')) {
    if (output.endsWith('/') || !statSync(output).isFile()) {
      throw new Refusal(`${output}: this is a folder or a device; name the file to write`);
    }
    if (!force) throw new Refusal(`${output}: this file exists already; choose another name, or add --force`);
  }
  const { field, info } = openGauge(input, lattice);
  if (info.timeBoundary === 'open') throw new Failure(`${input}: ${openBoundaries().message}`);
  if (info.checksums.length === 0) console.error(`note: ${input}: the file has no checksum to verify`);
  const label = info.header.ENSEMBLE_LABEL || info.header.ENSEMBLE_ID || 'unknown';
  const trajectory = trajectoryOf(info, input);
  writeOutputFile(output, gaugeWriters[format](field, { precision, rows, label, trajectory }));
  return info;
}
