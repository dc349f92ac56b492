import { Failure } from '../../../schemas/errors.js';
import type { Measurement, PositionAndHit } from '../data/measurement.js';
import type { Binned } from '../data/binned.js';
import { binCount, chainRows, configurationsAt, type Binning } from '../data/configurations.js';

/** Why no error can be estimated, if none can. */
export function tooFewBins(binning: Binning): string | undefined {
  const bins = binCount(binning);
  const { length } = binning.trajectories;
  const chains = chainRows(binning).length;
  if (bins >= 2) return undefined;
  const data = length === 1 ? '1 configuration' : `${length} configurations${chains > 1 ? ` of ${chains} chains` : ''}`;
  return (
    `an error needs at least 2 bins, and ${data} in bins of ${binning.size} give${length === 1 ? 's' : ''} ${bins}; ` +
    `use ${binning.size > 1 ? 'smaller bins or ' : ''}more configurations`
  );
}

/** Why something cannot be done with a table of means and errors. */
export const needsSamples = (what: string) =>
  `${what} needs samples, and the data are a table of means and errors; import the samples instead`;

/** The mean over those probes that `keep` accepts, with each configuration a bin of its own. NaN is left out. */
export function meanOverProbes(data: Measurement, keep: (probe: PositionAndHit) => boolean = () => true): Binned {
  const { trajectories, standIns, probes, channels, T } = data;
  const width = 2 * channels.length * T;
  const kept = [...probes.keys()].filter((probe) => keep(probes[probe]));
  const values = new Float64Array(trajectories.length * width).map((_, index) => {
    const start = Math.floor(index / width) * probes.length * width + (index % width);
    let total = 0;
    let count = 0;
    for (const probe of kept) {
      const value = data.values[start + probe * width];
      if (Number.isNaN(value)) continue;
      total += value;
      count++;
    }
    return total / count;
  });
  return {
    ...configurationsAt(data, [...trajectories.keys()]),
    ...(standIns && { standIns }),
    size: 1,
    channels,
    T,
    values,
  };
}

/** The same data, to be analysed in bins of `size` consecutive configurations of a chain. */
export function inBins(data: Binned, size: number): Binned {
  if (data.standIns && size > 1) throw new Failure(needsSamples('binning'));
  const problem = tooFewBins({ ...data, size });
  if (problem) throw new Failure(problem);
  return { ...data, size };
}
