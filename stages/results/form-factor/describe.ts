/** All that a form-factor result reports beside its value. */
import type { Json } from '../../../schemas/artifact.js';
import type { Row } from '../../support/data/result.js';
import { combine, type Sampled } from '../../support/statistics/resampling.js';
import { qualityWarnings, withErrors } from '../../support/analysis/conclude.js';
import { curveRows, plateauAnalysis, pointsIn, type Curve } from '../../support/analysis/curves.js';
import { attempt, type Description } from '../../support/analysis/estimator.js';
import { moves, speedSquared, twistForZero, type Pair } from './kinematics.js';
import { plateauOf, type KinematicPoint, type MesonFit, type Setting } from './point.js';
import { RATIOS } from './ratios.js';
import { formFactorsAtZero, vanishes } from './zero.js';

const ROLES = ['initial', 'final'] as const;

const prefixed = <Value>(prefix: string, record: Record<string, Value>) =>
  Object.fromEntries(Object.entries(record).map(([name, value]) => [prefix + name, value]));

/** The three-point functions hold the matrix element strictly between source and sink. */
const between = (curve: Curve, { params }: Setting) => pointsIn(curve, [1, params.separation - 1]);

export const plateauIn = (curve: Curve, setting: Setting) =>
  plateauAnalysis(between(curve, setting), pointsIn(curve, setting.params.range), setting.params, setting.resampling);

/** Gathers the tables and warnings of the many fits behind one result. */
class Findings {
  readonly tables: Record<string, Row[]> = {};
  readonly warnings: string[] = [];

  constructor(private readonly setting: Setting) {}

  add(what: string, { fit, warnings }: Description): void {
    const quality = fit?.exact ? [] : qualityWarnings(fit, this.setting.resampling.bins);
    this.warnings.push(...[...quality, ...warnings].map((warning) => `${what}: ${warning}`));
  }

  meson(prefix: string, what: string, meson: MesonFit): void {
    const description = meson.describe();
    this.tables[`${prefix}EffectiveMass`] = description.tables.effectiveMass;
    this.add(what, description);
  }

  plateau(table: string, what: string, curve: Curve): void {
    this.tables[table] = curveRows(between(curve, this.setting), this.setting.resampling);
    const description = attempt(() => plateauIn(curve, this.setting).describe());
    if (description) this.add(what, description);
    else this.warnings.push(`${what} has no plateau on this range, so what follows from it is undetermined`);
  }
}

function describePoint(point: KinematicPoint, index: number, setting: Setting, findings: Findings) {
  const { resampling, params, masses } = setting;
  const [prefix, where] = [`point${index}`, `kinematics[${index}]`];
  for (const role of ROLES.filter((one) => moves(point.momenta[one])))
    findings.meson(prefix + (role === 'initial' ? 'Initial' : 'Final'), `${where}, ${role} energy`, point.mesons[role]);
  const byRatio = RATIOS.map((ratio) => {
    findings.plateau(prefix + ratio, `${where}, ${ratio}`, point[ratio].curve);
    return { plateau: point[ratio].inTime.value, ...point[ratio].formFactors };
  });
  const difference = combine((a, b) => a - b, point.R1.inTime.value, point.R2.inTime.value);
  const error = Math.hypot(...byRatio.map(({ plateau }) => resampling.jackknifeError(plateau)));
  if (Math.abs(difference[0]) > Math.max(3 * error, 1e-9))
    findings.warnings.push(`${where}: R1 and R2 differ by more than three errors; raise the separation`);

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
    ...withErrors(quantities, resampling),
    ...Object.fromEntries(RATIOS.map((ratio, k) => [ratio, withErrors(byRatio[k], resampling)])),
  };
  const ofRatios = RATIOS.map((ratio, k) => prefixed(`${ratio}.`, byRatio[k]));
  return { summary, resampled: prefixed<Sampled>(`points.${index}.`, Object.assign({}, quantities, ...ofRatios)) };
}

function zeroWarnings(points: KinematicPoint[], atZero: KinematicPoint[], setting: Setting): string[] {
  if (setting.params.equalMasses) return [];
  if (atZero.length === 0)
    return ['no kinematic point lies at q² = 0, so the value is not f₊(0); add the twists that the result proposes'];
  return atZero
    .filter(({ q2 }) => !vanishes(q2, setting))
    .map(
      (point) =>
        `kinematics[${points.indexOf(point)}] has q² = ${point.q2[0].toPrecision(2)}, and f₊(0) is not ` +
        'corrected for that; tune its twist',
    );
}

export function describeFormFactor(
  setting: Setting,
  found: { resting: Pair<MesonFit>; points: KinematicPoint[]; atZero: KinematicPoint[]; quantity: string },
): Description {
  const { params, masses } = setting;
  const { resting, points, atZero, quantity } = found;
  const findings = new Findings(setting);
  for (const role of params.equalMasses ? ROLES.slice(0, 1) : ROLES)
    findings.meson(role, `${role} mass`, resting[role]);
  findings.plateau('ZV', 'Z_V', setting.ZV);
  const described = points.map((point, index) => describePoint(point, index, setting, findings));

  const lead = atZero[0] ?? points[0];
  const { fit, tables } = plateauIn(lead[params.ratio].curve, setting).describe();
  const quantities: Record<string, Sampled> = {
    ZV: plateauOf(setting.ZV, setting),
    initialMass: masses.initial,
    finalMass: masses.final,
    initialTwistForZero: twistForZero(masses.initial, masses.final, params.L),
    finalTwistForZero: twistForZero(masses.final, masses.initial, params.L),
  };
  for (const ratio of atZero.length > 0 ? RATIOS : []) {
    const { fPlus, fMinus } = formFactorsAtZero(atZero, ratio);
    Object.assign(quantities, { [`fPlusAtZero${ratio}`]: fPlus, [`fMinusAtZero${ratio}`]: fMinus });
  }
  return {
    fit,
    warnedOfFit: true,
    quantities,
    resampled: Object.assign({}, ...described.map(({ resampled }) => resampled)),
    summary: {
      quantity,
      ratio: params.ratio,
      from: (atZero.length > 0 ? atZero : [lead]).map((point) => points.indexOf(point)),
      points: described.map(({ summary }) => summary),
    },
    tables: { ...tables, ...findings.tables },
    warnings: [...zeroWarnings(points, atZero, setting), ...findings.warnings],
  };
}
