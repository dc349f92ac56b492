/** All that a form-factor result reports beside its value. */
import type { Json } from '../../../schemas/artifact.js';
import { observablesFrom } from '../../support/observable/observable.js';
import { combine, type Sampled } from '../../support/statistics/resampling.js';
import { withErrors } from '../../support/analysis/conclude.js';
import type { Description } from '../../support/analysis/estimator.js';
import { describeZero } from './describe-zero.js';
import { ManyFits, plateauIn } from './fits.js';
import { moves, speedSquared, type Pair } from './kinematics.js';
import { plateauOf, type KinematicPoint, type MesonFit, type Setting } from './point.js';
import { proposedTwist } from './proposed-twist.js';
import { RATIOS } from './ratios.js';

const ROLES = ['initial', 'final'] as const;

const prefixed = <Value>(prefix: string, record: Record<string, Value>) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [prefix + name, value]));

function describePoint(point: KinematicPoint, index: number, setting: Setting, fits: ManyFits) {
  const { resampling, params, masses } = setting;
  const prefix = `point${index}`;
  const where = `kinematics[${index}]`;
  for (const role of ROLES.filter((one) => moves(point.momenta[one])))
    fits.meson(prefix + (role === 'initial' ? 'Initial' : 'Final'), `${where}, ${role} energy`, point.mesons[role]);
  const byRatio = RATIOS.map((ratio) => {
    fits.plateau(prefix + ratio, `${where}, ${ratio}`, point[ratio].curve);
    return { plateau: point[ratio].plateau, ...point[ratio].formFactors };
  });
  const difference = combine((a, b) => a - b, point.R1.plateau, point.R2.plateau);
  const error = Math.hypot(...byRatio.map(({ plateau }) => resampling.standardError(plateau)));
  if (Math.abs(difference[0]) > Math.max(3 * error, 1e-9))
    fits.warn(`${where}: R1 and R2 differ by more than three errors; raise the separation`);

  const quantities: Record<string, Sampled> = {
    q2: point.q2,
    ...point[params.ratio].formFactors,
    initialEnergy: point.mesons.initial.value,
    finalEnergy: point.mesons.final.value,
    initialDispersion: point.expected.initial,
    finalDispersion: point.expected.final,
    initialSpeed2: speedSquared(point.mesons.initial.value, masses.initial, point.momenta.initial),
    finalSpeed2: speedSquared(point.mesons.final.value, masses.final, point.momenta.final),
  };
  const summary: Json = {
    initialMomentum: point.momenta.initial,
    finalMomentum: point.momenta.final,
    ...withErrors(observablesFrom(quantities, resampling)),
    ...Object.fromEntries(RATIOS.map((ratio, k) => [ratio, withErrors(observablesFrom(byRatio[k], resampling))])),
  };
  const ofRatios = RATIOS.map((ratio, k) => prefixed(`${ratio}.`, byRatio[k]));
  return { summary, resampled: prefixed<Sampled>(`points.${index}.`, Object.assign({}, quantities, ...ofRatios)) };
}

/** What the analysis found. `from` are the points that gave the value. */
interface Found {
  resting: Pair<MesonFit>;
  points: KinematicPoint[];
  atZero: KinematicPoint[];
  from: KinematicPoint[];
  quantity: string;
}

export function describeFormFactor(setting: Setting, { resting, points, atZero, from, quantity }: Found): Description {
  const { params, masses, resampling } = setting;
  const fits = new ManyFits(setting);
  for (const role of params.equalMasses ? ROLES.slice(0, 1) : ROLES) fits.meson(role, `${role} mass`, resting[role]);
  fits.plateau('ZV', 'Z_V', setting.ZV.initial);
  const described = points.map((point, index) => describePoint(point, index, setting, fits));
  const zero = describeZero(points, atZero, setting, fits);

  const { fit, tables } = plateauIn(from[0][params.ratio].curve, setting).describe();
  const quantities = {
    ZV: plateauOf(setting.ZV.initial, setting),
    finalZV: plateauOf(setting.ZV.final, setting),
    initialMass: masses.initial,
    finalMass: masses.final,
    initialTwistForZero: proposedTwist('initial', points, setting),
    finalTwistForZero: proposedTwist('final', points, setting),
    ...zero.quantities,
  };
  const ofPoints: Record<string, Sampled> = Object.assign({}, ...described.map(({ resampled }) => resampled));
  return {
    fit,
    warnedOfFit: true,
    quantities: observablesFrom(quantities, resampling),
    nested: observablesFrom(ofPoints, resampling),
    summary: {
      quantity,
      ratio: params.ratio,
      from: from.map((point) => points.indexOf(point)),
      ...zero.summary,
      points: described.map(({ summary }) => summary),
    },
    tables: { ...tables, ...fits.tables },
    warnings: [...zero.warnings, ...fits.warnings()],
  };
}
