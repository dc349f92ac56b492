import { deriveKey, RandomStream } from '../../../stages/support/lattice/random.js';
import { heading, type Template } from './parts.js';

const FILE = 'made-up.csv';
const T = 32;
const CONFIGURATIONS = 100;
const MASS = 0.3;
const EXCITED = 0.9;
/** The relative noise of a slice, and its correlation with the next one's. */
const NOISE = 0.05;
const MEMORY = 0.9;

const state = (energy: number, t: number) => Math.exp(-energy * t) + Math.exp(-energy * (T - t));

/** Two states of unit amplitude with Gaussian noise: a row for each configuration, the same every time. */
function madeUpTable(): string {
  const random = new RandomStream(deriveKey(FILE));
  // Box and Muller.
  const normal = () => Math.sqrt(-2 * Math.log(random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
  const slices = Array.from({ length: T }, (_, t) => t);
  const rows = Array.from({ length: CONFIGURATIONS }, (_, configuration) => {
    let noise = normal();
    const values = slices.map((t) => {
      noise = MEMORY * noise + Math.sqrt(1 - MEMORY * MEMORY) * normal();
      return ((state(MASS, t) + state(EXCITED, t)) * (1 + NOISE * noise)).toExponential(4);
    });
    return [configuration, ...values].join();
  });
  return `\
# MADE-UP DATA, written by \`zedtwo init own-data\`. They come from no simulation.
# Two states, of energies ${MASS} and ${EXCITED}, with ${100 * NOISE}% of noise. A row for each configuration.
${['cfg', ...slices.map((t) => `t${t}`)].join()}
${rows.join('\n')}
`;
}

export const ownData: Template = {
  purpose: 'fits to correlators that you have already; writes made-up data to try',
  sample: { name: FILE, holds: 'the made-up data', text: madeUpTable },
  study: `${heading('Fits to my own correlators')}
measurements:
  # These data are made up, with a mass of ${MASS} and an excited state at ${EXCITED}.
  # \`zedtwo correlators info FILE\` prints the entry for a file of your own.
  meson: { type: import, file: ${FILE} }

binning: { size: 1 } # raise this if you get a warning about autocorrelation

results:
  # One state, where the effective mass is flat: \`zedtwo report\` draws it.
  m: { type: mass, of: meson, range: [12, 16], correlated: true }
  # Two states, from an earlier slice.
  mTwoStates: { type: mass, of: meson, range: [3, 16], states: 2 }
  # An average over ranges and numbers of states. Its error includes the spread of the fits.
  mAverage: { type: mass, of: meson, range: auto }
`,
};
