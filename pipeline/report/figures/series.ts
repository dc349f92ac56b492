/** The tables of a result as the series of a chart. */
import { quotedChi2 } from '../../../stages/support/analysis/quality.js';
import type { Row } from '../../../stages/support/data/result.js';
import { withError } from '../../results/notation.js';
import { interval, type Interval, type Point, type Series } from '../chart.js';
import type { Finding } from '../findings.js';

export type Range = [number, number];

/** `where` says in words where the point is, such as "t = 3". */
export const pointAt = (x: number, where: string, value: number, error: number): Point => ({
  x,
  ...interval(value, error),
  tip: `${where}: ${withError(value, error)}`,
});

/** The point of one fit in a scan, with its χ². */
export function fitPointAt(x: number, where: string, { value, error, chi2, dof }: Row): Point {
  const point = pointAt(x, where, value, error);
  return { ...point, tip: `${point.tip}, χ²/dof = ${quotedChi2(chi2)}/${dof}` };
}

/** The source's type is left out where the name says it. */
export const labelOf = ({ name, basis }: Finding) =>
  !basis?.source || name.includes(basis.sourceLabel) ? name : `${name} (${basis.sourceLabel})`;

export const quotedLabel = (finding: Finding) => `${labelOf(finding)} = ${finding.quoted}`;

/** A curve in t, with the band of a fit over its range. Points that the fit leaves out are hollow. */
export function fittedCurve(rows: Row[], [from, to]: Range, fit: Interval): Pick<Series, 'points' | 'band'> {
  const points = rows.map(({ t, value, error }) => ({
    ...pointAt(t, `t = ${t}`, value, error),
    hollow: t < from || t > to,
  }));
  return { points, band: Number.isFinite(fit.low) ? { ...fit, from, to } : undefined };
}

/** The effective mass at t comes from the slices t and t + 1, so it is drawn between them. */
export const betweenSlices = (rows: Row[]): Row[] => rows.map((row) => ({ ...row, t: row.t + 0.5 }));
