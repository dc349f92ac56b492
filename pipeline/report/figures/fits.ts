/** The figures by which a fit is judged: its plateau, and how it moves with the range and the bin size. */
import { tableOf, type Row } from '../../../stages/support/data/result.js';
import { foldedSlices, type Symmetry } from '../../../stages/support/analysis/two-point.js';
import { isUncertain } from '../../../stages/support/statistics/resampling.js';
import { interval, type Figure, type Series } from '../chart.js';
import { intervalOf, numberIn, type Finding } from '../findings.js';
import { betweenSlices, fittedCurve, labelOf, pointAt, quotedLabel, type Range } from './series.js';
import { withError } from '../../results/notation.js';

const BAND = 'The band is the fit with its error, over the fitted range. Hollow points lie outside it';

export const EFFECTIVE_MASS = {
  file: 'effective-mass',
  title: 'Effective mass',
  axis: 'a m_{eff}',
  caption: `From C(t) / C(t + 1), drawn at t + ½. ${BAND}, and arrows stand for points off the scale.`,
};
export const plateauKind = (title: string, axis: string) => ({ file: 'plateau', title, axis, caption: `${BAND}.` });

type Kind = typeof EFFECTIVE_MASS;

const KINDS: Record<string, Kind> = {
  mass: EFFECTIVE_MASS,
  'decay-constant': EFFECTIVE_MASS,
  bk: plateauKind('B_{K} plateau', 'B_{K}(t)'),
  'residual-mass': plateauKind('Residual mass', 'a m_{res}(t)'),
  'form-factor': plateauKind('Form-factor plateau', 'ratio, temporal current'),
};

/** The slices that were fitted: a range that reaches past T/2 is folded with the data. */
export function foldedRange(range: Range, T: number, symmetry: Symmetry): Range {
  const slices = foldedSlices(range, T, symmetry);
  return [slices[0], slices[slices.length - 1]];
}

function rangeOf({ type, summary, basis }: Finding): Range {
  const symmetry = (summary.symmetry ?? (type === 'residual-mass' ? 'even' : 'none')) as Symmetry;
  return foldedRange(summary.range as Range, basis?.T ?? 0, symmetry);
}

/** What the curve is fitted to. For a decay constant or a form factor, that is a step on the way to the result. */
function fitOf(finding: Finding) {
  const { type, summary } = finding;
  if (type !== 'decay-constant' && type !== 'form-factor')
    return { ...intervalOf(summary), label: quotedLabel(finding) };
  const lead = () => (summary.points as Record<string, object>[])[(summary.from as number[])[0]][String(summary.ratio)];
  const [fields, key] = type === 'form-factor' ? [lead(), 'plateau'] : [summary, 'mass'];
  const [value, error] = [numberIn(fields, key), numberIn(fields, `${key}Error`)];
  return {
    ...interval(value, error),
    label: `${labelOf(finding)}: ${summary.ratio ?? key} = ${withError(value, error)}`,
  };
}

export const curveFigure = (
  { file, title, axis, caption }: Kind,
  name: string,
  subject: string,
  series: Series[],
): Figure => ({
  name: `${name}-${file}`,
  ...{ title, subject, caption },
  chart: { x: { label: 't / a' }, y: { label: axis, zoom: 3 }, series },
});

/** Of one fit, or of several of one type overlaid. */
export function plateauFigure(name: string, subject: string, fits: Finding[]): Figure[] {
  const kind = KINDS[fits[0]?.type];
  if (!kind) return [];
  const series = fits.map((fit) => {
    const rows = kind === EFFECTIVE_MASS ? betweenSlices(tableOf(fit, 'effectiveMass')) : tableOf(fit, 'plateau');
    const { label, ...band } = fitOf(fit);
    return { label, why: fit.why, ...fittedCurve(rows, rangeOf(fit), band) };
  });
  const shifted = fits.length > 1 ? ' The series are shifted sideways for clarity.' : '';
  return [curveFigure({ ...kind, caption: kind.caption + shifted }, name, subject, series)];
}

export function stabilityFigure(finding: Finding): Figure[] {
  const rows = tableOf(finding, 'stability');
  if (rows.length < 2) return [];
  const [from, to] = rangeOf(finding);
  const points = rows.map(({ start, value, error, chi2, dof }) => {
    const point = pointAt(start, `t = ${start}–${to}`, value, error);
    return { ...point, tip: `${point.tip}, χ²/dof = ${chi2.toFixed(2)}/${dof}`, hollow: start !== from };
  });
  const { label, ...fit } = fitOf(finding);
  const band = { ...fit, from, to: rows[rows.length - 1].start + 0.4 };
  const kind = KINDS[finding.type];
  return [
    {
      name: `${finding.name}-stability`,
      title: 'Stability of the fit',
      subject: finding.name,
      caption: `The fit from each start up to t = ${to}. The filled point is the study's choice; later ones should agree with it.`,
      chart: {
        x: { label: 'start of the range, t_{min} / a' },
        y: { label: kind === EFFECTIVE_MASS ? 'a m' : kind.axis.replace('(t)', ''), zoom: 6 },
        series: [{ label, why: finding.why, points, band }],
      },
    },
  ];
}

/** As in the paper's appendix. A bin scan refits at each size; any other fit has the errors from merging its bins. */
export function binSizeFigure(name: string, subject: string, findings: Finding[]): Figure[] {
  const series = findings.flatMap((finding) => {
    const scanned = finding.type === 'bin-scan';
    const rows = tableOf(finding, scanned ? 'scan' : 'errorByBinSize');
    if (rows.length < 2 || !isUncertain({ value: finding.summary.value, error: rows[0].error })) return [];
    const unit = scanned ? rows[0].error / rows[0].ratio : rows[0].error;
    const point = ({ size, bins, error, errorOfError }: Row) => ({
      ...pointAt(size, `${bins} bins of ${size}`, error / unit, errorOfError / unit),
      hollow: size !== finding.summary.bin,
    });
    return [{ label: labelOf(finding), why: finding.why, points: rows.map(point), joined: true }];
  });
  const smallest = findings[0].type === 'bin-scan' ? 1 : findings[0].summary.bin;
  return [
    {
      name: `${name}-bin-size`,
      title: 'Error against bin size',
      subject,
      caption:
        'An error that keeps growing means that the bins are still correlated. The filled point is the size in use.',
      chart: {
        x: { label: 'configurations in a bin', logarithmic: true },
        y: { label: smallest === 1 ? 'error / unbinned error' : `error / error in bins of ${smallest}` },
        series,
        reference: { ...interval(1), label: '' },
      },
    },
  ];
}
