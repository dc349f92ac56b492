import { MIXING_CHANNELS } from '../../../schemas/measurements/mixing.js';
import { kaonPairStage } from '../../support/contraction/kaon-pair-stage.js';
import { fiveOperatorKernels } from './five-operators.js';

/** The contractions of all five operators of kaon mixing. */
export const contractMixing = kaonPairStage('contract.mixing', 1, MIXING_CHANNELS, fiveOperatorKernels);
