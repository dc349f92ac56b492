/** Every plateau behind a form factor, and the form factors against q². */
import type { FormFactorSpec } from '../../../../schemas/results/form-factor.js';
import { RATIOS } from '../../../../stages/results/form-factor/ratios.js';
import { tableOf } from '../../../../stages/support/data/result.js';
import { interval, type Figure, type Series } from '../../../report/chart.js';
import { curveFigure, EFFECTIVE_MASS, foldedRange, plateauStyle } from '../../../report/figures/fits.js';
import { betweenSlices, fittedCurve, pointAt } from '../../../report/figures/series.js';
import type { Finding } from '../../../report/findings.js';
import { numberIn } from '../../../results/fields.js';
import { withError } from '../../../results/notation.js';

export function formFactorFigures(finding: Finding<FormFactorSpec>): Figure[] {
  const { name, spec, summary, why, basis } = finding;
  if (!basis) return [];
  const points = summary.points as Record<string, object>[];

  function curve(label: string, table: string, fields: object, key: string): Series {
    const [value, error] = [numberIn(fields, key), numberIn(fields, `${key}Error`)];
    const rows = tableOf(finding, table);
    const [data, range] = table.endsWith('EffectiveMass') ? [betweenSlices(rows), massRange] : [rows, plateauRange];
    return { label: `${label} = ${withError(value, error)}`, why, ...fittedCurve(data, range, interval(value, error)) };
  }
  const [massRange, plateauRange] = [foldedRange(spec.massRange, basis.T, 'even'), spec.range];

  const ofPoints = points.flatMap((point, k) => {
    const [file, subject] = [`${name}-kinematics${k}`, `${name}, kinematics[${k}]`];
    const ratios = RATIOS.map((ratio) => curve(ratio, `point${k}${ratio}`, point[ratio], 'plateau'));
    const energies = ['Initial', 'Final'].map((role) =>
      curve(`${role.toLowerCase()} energy`, `point${k}${role}EffectiveMass`, point, `${role.toLowerCase()}Energy`),
    );
    return [
      curveFigure(plateauStyle('Form-factor plateaus', 'ratio, temporal current'), file, subject, ratios),
      curveFigure({ ...EFFECTIVE_MASS, title: 'Effective energy', axis: 'a E_{eff}' }, file, subject, energies),
    ];
  });
  const masses = ['initial', 'final'].map((role) =>
    curve(`${role} mass`, `${role}EffectiveMass`, summary, `${role}Mass`),
  );
  const againstQ2 = Object.entries({ fPlus: 'f₊', fZero: 'f₀' }).map(([key, label]) => ({
    label,
    why,
    points: points.map((point, k) =>
      pointAt(numberIn(point, 'q2'), `kinematics[${k}]`, numberIn(point, key), numberIn(point, `${key}Error`)),
    ),
  }));
  const dependence: Figure = {
    name: `${name}-q2`,
    title: 'Form factors against q²',
    subject: name,
    caption: `By the ratio ${spec.ratio}.`,
    chart: { x: { label: '(a q)²', fractional: true }, y: { label: 'f(q²)' }, series: againstQ2 },
  };
  return [
    ...ofPoints,
    curveFigure(EFFECTIVE_MASS, name, name, masses),
    curveFigure(plateauStyle('Z_{V} plateau', 'Z_{V}(t)'), `${name}-ZV`, name, [curve('Z_V', 'ZV', summary, 'ZV')]),
    ...(points.length > 1 ? [dependence] : []),
  ];
}
