/** How Hadrons' baryon module labels the channels. */
import { BARYON_CHANNELS, type BaryonChannel } from '../../../../schemas/measurements/baryon.js';

/** The flavours say only which lines are exchanged. The decuplet is a mean, so it must not pass for one gamma matrix. */
const OPERATORS = { octet: ['SigmaXZ', 'udu'], decuplet: ['decuplet', 'uuu'] };

export function baryonInfo(channel: BaryonChannel): Record<string, string | number> {
  const [diquark, quarks] = OPERATORS[channel];
  const gammas = { gammaA_left: 'Identity', gammaB_left: diquark, gammaA_right: 'Identity', gammaB_right: diquark };
  return { ...gammas, quarksR: quarks, quarksL: quarks, shuffle: '123', parity: 1 };
}

/** The channel that has these labels, if any has. */
export const baryonName = (label: (key: string) => string | undefined) =>
  BARYON_CHANNELS.find((channel) =>
    Object.entries(baryonInfo(channel)).every(([key, value]) => label(key) === String(value)),
  );
