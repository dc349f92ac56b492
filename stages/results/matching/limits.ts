/** Where perturbation theory has no meaning, and where it is doubtful. */
import { INPUTS, type Inputs } from './factors.js';
import { runBetween } from './running.js';

/** In GeV. A larger number is taken to be in MeV by mistake. */
const LARGEST_SCALE = 500;
const LARGEST_COUPLING = 1;
/** With three flavours, α_s passes this just below 1 GeV. */
const DOUBTFUL_COUPLING = 0.5;
const Z_MASS = 91.19;

/** The key of each input in a study. */
export const KEYS = { from: ['from'], to: ['to'], alphaS: ['alphaS', 'value'], at: ['alphaS', 'at'] };

const shown = (x: number) => Number(x.toPrecision(4));

function rangeProblem(input: keyof Inputs, value: number): string | undefined {
  if (input === 'alphaS') {
    const isInRange = value > 0 && value < LARGEST_COUPLING;
    return isInRange ? undefined : `α_s = g²/4π must lie between 0 and ${LARGEST_COUPLING}, and is ${shown(value)}`;
  }
  if (!(value > 0)) return `a scale must be above zero, and this is ${shown(value)}`;
  if (value >= LARGEST_SCALE)
    return `scales are in GeV, and this is ${shown(value)}; if that is in MeV, divide by 1000`;
  return undefined;
}

/** The coupling at `from` and at `to`, as far as the inputs are known. */
function couplings(known: Partial<Inputs>, flavours: number) {
  const { alphaS, at } = known;
  if (alphaS === undefined || at === undefined) return [];
  return (['from', 'to'] as const).flatMap((input) => {
    const scale = known[input];
    return scale === undefined ? [] : { input, scale, coupling: runBetween(alphaS, at, scale, flavours).alphaS };
  });
}

/** The first input that has no meaning. The planner knows those that are plain numbers, and the stage knows all. */
export function problemWith(known: Partial<Inputs>, flavours: number): { key: string[]; message: string } | undefined {
  for (const input of INPUTS) {
    const value = known[input];
    const message = value === undefined ? undefined : rangeProblem(input, value);
    if (message) return { key: KEYS[input], message };
  }
  const tooLow = couplings(known, flavours).find(({ coupling }) => !(coupling < LARGEST_COUPLING));
  if (!tooLow) return undefined;
  const message =
    `α_s is above ${LARGEST_COUPLING} at ${shown(tooLow.scale)} GeV, so perturbation theory does not apply; ` +
    'choose a higher scale, or check alphaS';
  return { key: KEYS[tooLow.input], message };
}

export function warningsAbout(inputs: Inputs, flavours: number): string[] {
  const strong = couplings(inputs, flavours).find(({ coupling }) => coupling > DOUBTFUL_COUPLING);
  const warnings = [];
  if (strong)
    warnings.push(
      `α_s is ${strong.coupling.toFixed(2)} at ${shown(strong.scale)} GeV, so the missing orders may be large; ` +
        `raise "${strong.input}"`,
    );
  if (flavours < 5 && Math.abs(inputs.at - Z_MASS) < 1)
    warnings.push(
      `α_s at the Z mass is usually quoted for five flavours, but it is run here with ${flavours} and crosses no ` +
        `threshold; give the coupling of the theory with ${flavours} flavours`,
    );
  return warnings;
}
