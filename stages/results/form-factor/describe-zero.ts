/** What a form-factor result reports about q² = 0. */
import type { Json } from '../../../schemas/artifact.js';
import { qualityOf } from '../../support/analysis/quality.js';
import type { Sampled } from '../../support/statistics/resampling.js';
import type { ManyFits } from './fits.js';
import type { Interpolation } from './interpolate.js';
import type { KinematicPoint, Setting } from './point.js';
import { RATIOS } from './ratios.js';
import { formFactorsAtZero, interpolated, vanishes } from './zero.js';

/** The curve of an interpolation is stored in so many steps. */
const STEPS = 40;

interface AtZero {
  quantities: Record<string, Sampled>;
  summary: Record<string, Json>;
  warnings: string[];
}

function tuningWarnings(points: KinematicPoint[], atZero: KinematicPoint[], setting: Setting): string[] {
  if (setting.params.equalMasses) return [];
  if (atZero.length === 0)
    return [
      'no kinematic point lies at q² = 0, so the value is not f₊(0); add the twists that the result proposes' +
        (points.length > 1 ? ', or set interpolate: pole' : ''),
    ];
  return atZero
    .filter((point) => !vanishes(point, setting))
    .map(
      (point) =>
        `kinematics[${points.indexOf(point)}] has q² = ${point.q2[0].toPrecision(2)}, and f₊(0) is not ` +
        'corrected for that; tune its twist, or add another and set interpolate: pole',
    );
}

function describeInterpolation(model: Interpolation, points: KinematicPoint[], setting: Setting, fits: ManyFits) {
  const { params, resampling } = setting;
  const byRatio = { R1: interpolated(model, points, 'R1', setting), R2: interpolated(model, points, 'R2', setting) };
  const chosen = byRatio[params.ratio];
  const fit = { ...chosen, correlated: false };
  fits.add({ what: 'interpolation', fit, cure: 'leave out the points far from q² = 0', warnings: [] });

  const all = points.map(({ q2 }) => q2[0]);
  const low = Math.min(0, ...all);
  const high = Math.max(0, ...all);
  fits.tables.interpolation = Array.from({ length: STEPS + 1 }, (_, k) => {
    const q2 = low + ((high - low) * k) / STEPS;
    const f = chosen.at(q2);
    return { q2, value: f[0], error: resampling.standardError(f) };
  });
  const oneSided = [1, -1].some((sign) => all.every((q2) => sign * q2 > 0));
  const extrapolated = oneSided && !points.some((point) => vanishes(point, setting));
  const warning = `every point has q² ${all[0] > 0 ? '>' : '<'} 0, so f₊(0) is extrapolated, and rests on the ${model} form; add one beyond zero`;
  return {
    quantities: { fPlusAtZeroR1: byRatio.R1.value, fPlusAtZeroR2: byRatio.R2.value, slope: chosen.slope },
    summary: { interpolate: model, interpolation: qualityOf(fit, resampling).keys },
    warnings: extrapolated ? [warning] : [],
  };
}

export function describeZero(
  points: KinematicPoint[],
  atZero: KinematicPoint[],
  setting: Setting,
  fits: ManyFits,
): AtZero {
  const { params, resampling } = setting;
  const unknown = { fPlus: resampling.constant(NaN), fMinus: resampling.constant(NaN) };
  const quantities: Record<string, Sampled> = {};
  for (const ratio of atZero.length > 0 || params.interpolate ? RATIOS : []) {
    const { fPlus, fMinus } = atZero.length > 0 ? formFactorsAtZero(atZero, ratio, setting) : unknown;
    Object.assign(quantities, { [`fPlusAtZero${ratio}`]: fPlus, [`fMinusAtZero${ratio}`]: fMinus });
  }
  if (!params.interpolate) return { quantities, summary: {}, warnings: tuningWarnings(points, atZero, setting) };
  const found = describeInterpolation(params.interpolate, points, setting, fits);
  return { ...found, quantities: { ...quantities, ...found.quantities } };
}
