import { BK_CHANNELS, bkSpec } from '../../../schemas/measurements/bk.js';
import { contractBk } from '../../../stages/correlators/bk/index.js';
import { plateauStyle } from '../../report/figures/fits.js';
import { defineMeasurement } from '../kind.js';
import { kaonPairParts, unfittedBagFigure } from './kaon-pair.js';

export const BK_PLATEAU = plateauStyle('B_{K} plateau', 'B_{K}(t)');

export const bkContractions = defineMeasurement({
  schema: bkSpec,
  ...kaonPairParts({ name: 'B_K', stage: contractBk, channels: BK_CHANNELS }),
  figures: (unfitted) => unfittedBagFigure(unfitted, 1, BK_CHANNELS, BK_PLATEAU),
});
