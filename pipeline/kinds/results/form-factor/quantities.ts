import { RATIOS } from '../../../../stages/results/form-factor/ratios.js';

const FORM_FACTORS = ['fPlus', 'fMinus', 'fZero'];
const ofBoth = (names: string[]) => names.flatMap((name) => [`initial${name}`, `final${name}`]);

const OF_A_POINT = [
  'q2',
  ...FORM_FACTORS,
  ...ofBoth(['Energy', 'Dispersion', 'Speed2']),
  ...RATIOS.flatMap((ratio) => ['plateau', ...FORM_FACTORS].map((name) => `${ratio}.${name}`)),
];

/** All that a formula may name. Whether the kinematics determine each, only the fit can tell. */
export const formFactorQuantities = (points: number): string[] => [
  'ZV',
  'finalZV',
  ...ofBoth(['Mass', 'TwistForZero']),
  ...RATIOS.flatMap((ratio) => [`fPlusAtZero${ratio}`, `fMinusAtZero${ratio}`]),
  'slope',
  ...Array.from({ length: points }, (_, k) => OF_A_POINT.map((name) => `points.${k}.${name}`)).flat(),
];
