import { BK_CHANNELS } from '../../../schemas/measurements/bk.js';
import { kaonPairStage } from '../../support/contraction/kaon-pair-stage.js';
import { fourQuarkKernels } from './four-quark.js';

/** The contractions of B_K. */
export const contractBk = kaonPairStage('contract.bk', 1, BK_CHANNELS, fourQuarkKernels);
