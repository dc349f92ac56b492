/**
 * Splits the variance of a result. To first order it is a mean over bins b, source positions τ and hits h of
 * x = gauge(b) + position(b, τ) + noise(b, τ, h), whose three variances follow from a nested analysis of variance.
 */
import { Failure } from '../../../schemas/errors.js';
import { meanOverProbes } from '../../support/analysis/average.js';
import type { Repeated } from '../../support/analysis/subject.js';
import type { Binned } from '../../support/data/binned.js';
import { groupsOf, type Binning } from '../../support/data/configurations.js';
import { sampledOn } from '../../support/observable/observable.js';
import { square } from '../../support/powers.js';
import { hitsOf, timesOf, type Measurement, type PositionAndHit } from '../../support/data/measurement.js';
import { mean, Resampling, sum, type Sampled } from '../../support/statistics/resampling.js';

/** The time slice of some sources; null stands for all. */
type Time = number | null;

/** Where the time slices do not all have the same hits, as with imported sources, they cannot be told from the hits. */
export function timesIn(probes: PositionAndHit[]): Time[] {
  const hitsAt = (time: number) => hitsOf(probes.filter(({ origin }) => origin[3] === time)).join();
  const times = timesOf(probes);
  return new Set(times.map(hitsAt)).size === 1 ? times : [null];
}

const variance = (values: number[], centre = mean(values)) =>
  sum(values.map((x) => square(x - centre))) / (values.length - 1);

/**
 * Takes data with a row for each cell (τ, h) of each configuration in turn. The jackknife is still over bins, so a fit
 * has its usual weights. Each further sample moves the mean a little towards one cell of one bin, and so gives its x.
 */
class TowardsCells extends Resampling {
  constructor(
    binning: Binning,
    readonly cellsPerBin: number,
  ) {
    super(binning);
  }

  private meanOverCells(byRow: Float64Array): Float64Array {
    return Float64Array.from(groupsOf([...byRow], this.cellsPerBin), mean);
  }

  override binMeans(byRow: Float64Array): Float64Array {
    return super.binMeans(this.meanOverCells(byRow));
  }

  override mean(byRow: Float64Array): Sampled {
    const { bins, cellsPerBin } = this;
    const usual = this.withoutBootstrap(super.mean(this.meanOverCells(byRow)));
    const sampled = this.constant(usual[0]);
    sampled.set(usual);
    for (let cell = 0; cell < cellsPerBin; cell++) {
      const ofCell = super.binMeans(byRow.filter((_, row) => row % cellsPerBin === cell));
      ofCell.forEach(
        (x, bin) => (sampled[1 + bins + bin * cellsPerBin + cell] += (x - usual[0]) / (bins * cellsPerBin)),
      );
    }
    return sampled;
  }

  override constant(value: number): Sampled {
    return new Float64Array(1 + this.bins * (1 + this.cellsPerBin)).fill(value);
  }
}

/** The jackknife pseudo-value of each hit: the hit itself, or for pairs of hits its share of all the pairs. */
function cellsOf(data: Measurement, times: Time[], hits: number[]): Binned {
  const over = (keep: (probe: PositionAndHit) => boolean) => meanOverProbes(data, keep).values;
  const cells = times.flatMap((time) => {
    const isAt = (origin: number[]) => time === null || origin[3] === time;
    const all = over(({ origin }) => isAt(origin));
    return hits.map((h) => {
      const others = over(({ origin, hit, secondHit }) => isAt(origin) && hit !== h && secondHit !== h);
      return all.map((x, k) => x + (hits.length - 1) * (x - others[k]));
    });
  });
  const width = 2 * data.channels.length * data.T;
  const rows = (cells.length * cells[0].length) / width;
  const values = new Float64Array(rows * width);
  for (let row = 0; row < rows; row++) {
    const start = Math.floor(row / cells.length) * width;
    values.set(cells[row % cells.length].subarray(start, start + width), row * width);
  }
  return {
    channels: data.channels,
    T: data.T,
    trajectories: Array.from({ length: rows }, (_, row) => row),
    size: 1,
    values,
  };
}

/** Shares of the variance, which add up to 1. With one time slice, `position` is part of `gauge`. */
export function varianceShares(fit: Repeated, data: Measurement[], times: Time[], hits: number[], size: number) {
  const resampling = new TowardsCells({ ...data[0], size }, times.length * hits.length);
  const { bins } = resampling;
  const cells = data.map((one) => cellsOf(one, times, hits));
  const value = sampledOn(fit.analyse(cells, resampling).value, resampling);
  const x = Array.from(value.subarray(1 + bins), (moved) => (moved - value[0]) / (Math.abs(value[0]) || 1));
  if (!x.every(Number.isFinite)) throw new Failure('the fit fails as single hits are varied; move its range');

  const byPosition = groupsOf(x, hits.length);
  const byBin = groupsOf(byPosition.map(mean), times.length);
  const total = variance(byBin.map(mean));
  if (resampling.isExact(value)) return { gauge: 1, position: 0, noise: 0 };
  // Each is a difference of estimates, and so can come out negative by chance.
  const noise = Math.min(total, mean(byPosition.map((cell) => variance(cell))) / (hits.length * times.length));
  const withinBin = times.length > 1 ? mean(byBin.map((bin) => variance(bin))) / times.length : noise;
  const position = Math.min(total, Math.max(noise, withinBin)) - noise;
  return { gauge: Math.max(0, 1 - (position + noise) / total), position: position / total, noise: noise / total };
}
