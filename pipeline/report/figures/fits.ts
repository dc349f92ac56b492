/** The figures by which a fit is judged: its plateau, and how it moves with the range and the bin size. */
import { foldedSlices, type Symmetry } from '../../../stages/support/analysis/two-point.js';
import { tableOf, type Row } from '../../../stages/support/data/result.js';
import { isUncertain } from '../../../stages/support/statistics/resampling.js';
import { numberIn } from '../../results/fields.js';
import { withError } from '../../results/notation.js';
import { interval, type CurveStyle, type Figure, type Series } from '../chart.js';
import { intervalOf, type Finding } from '../findings.js';
import { chainFigures } from './chains.js';
import { betweenSlices, fitPointAt, fittedCurve, labelOf, pointAt, quotedLabel, type Range } from './series.js';
import { modelFigures } from './states.js';

const BAND = 'The band is the fit with its error, over the fitted range. Hollow points lie outside it';

export const EFFECTIVE_MASS = {
  file: 'effective-mass',
  title: 'Effective mass',
  axis: 'a m_{eff}',
  caption: `From C(t) / C(t + 1), drawn at t + ½. ${BAND}, and arrows stand for points off the scale.`,
};
export const plateauStyle = (title: string, axis: string) => ({ file: 'plateau', title, axis, caption: `${BAND}.` });

/** The slices that were fitted: a range that reaches past T/2 is folded with the data. */
export function foldedRange(range: Range, T: number, symmetry: Symmetry): Range {
  const slices = foldedSlices(range, T, symmetry);
  return [slices[0], slices[slices.length - 1]];
}

function rangeOf({ kind, summary, basis }: Finding): Range {
  const symmetry = (summary.symmetry ?? kind.plateau?.symmetry) as Symmetry;
  return foldedRange(summary.range as Range, basis?.T ?? 0, symmetry);
}

/** What the curve is fitted to. */
function fitOf(finding: Finding) {
  const step = finding.kind.plateau?.step?.(finding);
  if (!step) return { ...intervalOf(finding.summary), label: quotedLabel(finding) };
  const { name, value, error } = step;
  return { ...interval(value, error), label: `${labelOf(finding)}: ${name} = ${withError(value, error)}` };
}

export const curveFigure = (
  { file, title, axis, caption }: CurveStyle,
  name: string,
  subject: string,
  series: Series[],
): Figure => ({
  name: `${name}-${file}`,
  ...{ title, subject, caption },
  chart: { x: { label: 't / a' }, y: { label: axis, zoom: 3 }, series },
});

const hasConstant = ({ summary }: Finding) => 'constant' in summary;

/** With a constant term, the effective mass at t comes from the slices t to t + 2, so it is drawn at t + 1. */
function effectiveMassRows(fit: Finding): Row[] {
  const rows = tableOf(fit, 'effectiveMass');
  return hasConstant(fit) ? rows.map((row) => ({ ...row, t: row.t + 1 })) : betweenSlices(rows);
}

/** Of one fit, or of several of one type overlaid. */
export function plateauFigure(name: string, subject: string, fits: Finding[]): Figure[] {
  const style = fits[0]?.kind.plateau?.style(fits[0].spec);
  if (!style) return [];
  const series = fits.map((fit) => {
    const rows = style === EFFECTIVE_MASS ? effectiveMassRows(fit) : tableOf(fit, 'plateau');
    const { label, ...band } = fitOf(fit);
    return { label, why: fit.why, ...fittedCurve(rows, rangeOf(fit), band) };
  });
  const shifted = fits.length > 1 ? ' The series are shifted sideways for clarity.' : '';
  const differences = fits.some(hasConstant)
    ? ' Where a fit has a constant term, C(t) − C(t + 1) takes the place of C(t), and the point is drawn at t + 1.'
    : '';
  return [curveFigure({ ...style, caption: style.caption + differences + shifted }, name, subject, series)];
}

const fittedAxis = (style: CurveStyle) => (style === EFFECTIVE_MASS ? 'a m' : style.axis.replace('(t)', ''));

function stabilityFigure(finding: Finding): Figure[] {
  const rows = tableOf(finding, 'stability');
  const style = finding.kind.plateau?.style(finding.spec);
  if (!style || rows.length < 2) return [];
  const [from, to] = rangeOf(finding);
  const points = rows.map((row) => ({
    ...fitPointAt(row.start, `t = ${row.start}–${to}`, row),
    hollow: row.start !== from,
  }));
  const { label, ...fit } = fitOf(finding);
  const band = { ...fit, from, to: rows[rows.length - 1].start + 0.4 };
  return [
    {
      name: `${finding.name}-stability`,
      title: 'Stability of the fit',
      subject: finding.name,
      caption: `The fit from each start up to t = ${to}. The filled point is the study's choice; later ones should agree with it.`,
      chart: {
        x: { label: 'start of the range, t_{min} / a' },
        y: { label: fittedAxis(style), zoom: 6 },
        series: [{ label, why: finding.why, points, band }],
      },
    },
  ];
}

/** Errors for several bin sizes, and the one that they are measured against, which is for bins of `unitSize`. */
export interface ErrorsByBinSize {
  rows: Row[];
  unit: number;
  unitSize: number;
}

/** Every fit has the errors from merging its bins. */
function mergedErrors(fit: Finding): ErrorsByBinSize {
  const rows = tableOf(fit, 'errorByBinSize');
  return { rows, unit: rows[0]?.error, unitSize: numberIn(fit.summary, 'bin') };
}

/** As in the paper's appendix. */
export function binSizeFigure(name: string, subject: string, findings: Finding[], errorsOf = mergedErrors): Figure[] {
  const series = findings.flatMap((finding) => {
    const { rows, unit } = errorsOf(finding);
    if (rows.length < 2 || !isUncertain({ value: finding.summary.value, error: rows[0].error })) return [];
    const point = ({ size, bins, error, errorOfError }: Row) => ({
      ...pointAt(size, `${bins} bins of ${size}`, error / unit, errorOfError / unit),
      hollow: size !== finding.summary.bin,
    });
    return [{ label: labelOf(finding), why: finding.why, points: rows.map(point), joined: true }];
  });
  const smallest = errorsOf(findings[0]).unitSize;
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

/** How a fit moves with its range, its bins and its chains. */
export const soundnessFigures = (fit: Finding) => [
  ...stabilityFigure(fit),
  ...(fit.kind.plateau ? modelFigures(fit, fittedAxis(fit.kind.plateau.style(fit.spec)), fitOf(fit)) : []),
  ...(fit.summary.errors === 'gamma' ? [] : binSizeFigure(fit.name, fit.name, [fit])),
  ...chainFigures(fit),
];

/** All the figures of a fit that has one plateau, or none. */
export const fitFigures = (fit: Finding) => [...plateauFigure(fit.name, fit.name, [fit]), ...soundnessFigures(fit)];
