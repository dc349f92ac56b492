/** Every plateau behind a form factor, and the form factors against q². */
import type { FormFactorSpec } from '../../../../schemas/results/form-factor.js';
import { RATIOS } from '../../../../stages/results/form-factor/ratios.js';
import { tableOf } from '../../../../stages/support/data/result.js';
import { interval, type Figure, type Series } from '../../../report/chart.js';
import { curveFigure, EFFECTIVE_MASS, foldedRange, plateauStyle } from '../../../report/figures/fits.js';
import { betweenSlices, fittedCurve, pointAt } from '../../../report/figures/series.js';
import type { Finding } from '../../../report/findings.js';
import { numberIn, rowsIn } from '../../../results/fields.js';
import { withError } from '../../../results/notation.js';

/** With an interpolation, also its curve and the value that it gives. */
function againstQ2(finding: Finding<FormFactorSpec>): Figure {
  const { name, spec, summary, why, quoted } = finding;
  const measured = (key: string, label: string): Series => ({
    label,
    why,
    points: rowsIn(summary, 'points').flatMap((point, k) => {
      if (point[key] === null) return [];
      const q2 = numberIn(point, 'q2');
      const xError = numberIn(point, 'q2Error');
      return [{ ...pointAt(q2, `kinematics[${k}]`, numberIn(point, key), numberIn(point, `${key}Error`)), xError }];
    }),
  });
  const curve = tableOf(finding, 'interpolation').map(({ q2, value, error }) => ({ x: q2, ...interval(value, error) }));
  const atZero = { label: `f₊(0) = ${quoted}`, why, points: [pointAt(0, 'q² = 0', summary.value, summary.error)] };
  return {
    name: `${name}-q2`,
    title: 'Form factors against q²',
    subject: name,
    caption:
      `By the ratio ${spec.ratio}. f₀ and f₊ are shifted sideways for clarity.` +
      (spec.interpolate ? ` The curve is the ${spec.interpolate} form fitted to f₀, with its error.` : ''),
    chart: {
      x: { label: '(a q)²', fractional: true },
      y: { label: 'f(q²)' },
      series: [
        { ...measured('fZero', 'f₀'), ...(spec.interpolate && { curve }) },
        ...(summary.quantity === 'f+(0)' ? [atZero] : []),
        measured('fPlus', 'f₊'),
      ],
    },
  };
}

export function formFactorFigures(finding: Finding<FormFactorSpec>): Figure[] {
  const { name, spec, summary, why, basis } = finding;
  if (!basis) return [];
  const points = summary.points as Record<string, object>[];

  function curve(label: string, table: string, fields: object, key: string): Series {
    const value = numberIn(fields, key);
    const error = numberIn(fields, `${key}Error`);
    const rows = tableOf(finding, table);
    const [data, range] = table.endsWith('EffectiveMass') ? [betweenSlices(rows), massRange] : [rows, plateauRange];
    return { label: `${label} = ${withError(value, error)}`, why, ...fittedCurve(data, range, interval(value, error)) };
  }
  const massRange = foldedRange(spec.massRange, basis.T, 'even');
  const plateauRange = spec.range;

  const ofPoints = points.flatMap((point, k) => {
    const file = `${name}-kinematics${k}`;
    const subject = `${name}, kinematics[${k}]`;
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
  return [
    ...ofPoints,
    curveFigure(EFFECTIVE_MASS, name, name, masses),
    curveFigure(plateauStyle('Z_{V} plateau', 'Z_{V}(t)'), `${name}-ZV`, name, [curve('Z_V', 'ZV', summary, 'ZV')]),
    ...(points.length > 1 ? [againstQ2(finding)] : []),
  ];
}
