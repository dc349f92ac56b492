/** What a plot shows, as plain data. */

/** The key of a provenance in the page. */
export type Why = string;

export interface Interval {
  value: number;
  low: number;
  high: number;
}

export interface Point extends Interval {
  x: number;
  /** Drawn as a bar across, where x is measured too. */
  xError?: number;
  /** Shown on hovering. */
  tip: string;
  /** Drawn hollow: it lies outside the fit, or is not the one chosen. */
  hollow?: boolean;
  /** Ringed. */
  outlier?: boolean;
  /** By default, that of its series. */
  why?: Why;
}

export interface Series {
  label: string;
  why?: Why;
  /** The number of its colour and marker, or `ink` for the colour of the text. By default, its place among the series. */
  style?: number | 'ink';
  points: Point[];
  /** A fit and its error, over the range that was fitted. */
  band?: Interval & { from: number; to: number };
  /** A fitted function of x, with its error. */
  curve?: (Interval & { x: number })[];
  joined?: boolean;
  /** Draws each point as a bar of this width, from `low` to `high`. */
  barWidth?: number;
}

export interface Chart {
  x: { label: string; logarithmic?: boolean; names?: string[]; fractional?: boolean };
  /** With `zoom`, the axis reaches only so many times the plateau's height beyond it, and arrows stand for the rest. */
  y: { label: string; zoom?: number };
  series: Series[];
  /** A dashed line across the plot, such as an exact value. */
  reference?: Interval & { label: string };
}

export interface Figure {
  /** Names its file. */
  name: string;
  /** In the report's own words, with subscripts. */
  title: string;
  /** What it is of, in the user's. */
  subject?: string;
  caption: string;
  chart: Chart;
}

/** The words of a plot against t. */
export interface CurveStyle {
  /** Ends the name of its file. */
  file: string;
  title: string;
  axis: string;
  caption: string;
}

/** The label of an axis. */
export const withUnit = (label: string, unit?: string) => (unit ? `${label} [${unit}]` : label);

export const interval = (value: number, minus = 0, plus = minus): Interval => ({
  value,
  low: value - minus,
  high: value + plus,
});
