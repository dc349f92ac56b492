import { MIXING_CHANNELS, mixingSpec, OPERATOR_CHANNELS } from '../../../schemas/measurements/mixing.js';
import { contractMixing } from '../../../stages/correlators/mixing/index.js';
import { plateauStyle } from '../../report/figures/fits.js';
import type { Unfitted } from '../../report/figures/unfitted.js';
import { defineMeasurement } from '../kind.js';
import { kaonChannels, kaonPairParts, unfittedBagFigure } from './kaon-pair.js';

export const bagPlateau = (operator: number) => plateauStyle(`B_{${operator}} plateau`, `B_{${operator}}(t)`);

const whyNoMass = (channel: string) =>
  OPERATOR_CHANNELS.some((one) => one === channel) &&
  `${channel} is an operator between two kaons, and has no mass; fit it with a bag, or take the channel pseudoscalar1`;

/** One for each operator whose bag parameter no result fits. */
const figures = (unfitted: Unfitted) =>
  OPERATOR_CHANNELS.flatMap((channel, place) => {
    const operator = place + 1;
    const channels = [channel, ...kaonChannels(operator)];
    if (!channels.some((one) => unfitted.channels.includes(one))) return [];
    return unfittedBagFigure(unfitted, operator, channels, { ...bagPlateau(operator), file: `B${operator}-plateau` });
  });

export const mixing = defineMeasurement({
  schema: mixingSpec,
  ...kaonPairParts({ name: 'kaon mixing', stage: contractMixing, channels: MIXING_CHANNELS, traits: { whyNoMass } }),
  figures,
});
