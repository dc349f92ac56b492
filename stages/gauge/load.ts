import { z } from 'zod';
import { lattice } from '../../schemas/lattice.js';
import { gaugeField, unitField } from '../support/data/gauge-field.js';
import { openBoundaries, readGaugeFile } from '../support/formats/gauge/read.js';
import { completeThirdRow, MATRIX } from '../support/lattice/su3.js';
import { defineStage, inputFile } from '../support/stage.js';

export { peekLattice } from '../support/formats/gauge/read.js';

/**
 * Reads and verifies a gauge file, and notes all that `gauge info` shows. The first two rows of each link are kept
 * as stored, and the third is always rebuilt from them, so that one field has one digest in any format.
 * A file that states other extents than `lattice` fails.
 */
export const load = defineStage({
  name: 'load',
  version: 1,
  params: z.object({ lattice: lattice.optional() }),
  inputs: { file: inputFile },
  output: gaugeField,
  run({ lattice }, { file }, context) {
    const { field, info } = readGaugeFile(file, lattice);
    if (info.timeBoundary === 'open') throw openBoundaries();
    const { warnings, ...notes } = info;
    context.note(notes);
    for (const warning of warnings) context.warn(warning);
    if (info.checksums.length === 0) context.warn('the file has no checksum, so small damage to it would go unseen');
    if (info.rows === 3) for (let at = 0; at < field.links.length; at += MATRIX) completeThirdRow(field.links, at);
    return field;
  },
});

/** Every link is the identity: the free field. */
export const unitGauge = defineStage({
  name: 'load.unit',
  version: 1,
  params: z.object({ lattice }),
  inputs: {},
  output: gaugeField,
  run({ lattice }, _, context) {
    context.note({ plaquette: 1 });
    return unitField(lattice);
  },
});
