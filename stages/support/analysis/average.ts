import { Failure } from '../../../schemas/errors.js';
import type { Measurement, Probe } from '../data/measurement.js';
import { binCount, type Binned } from '../data/binned.js';

/** Why no error can be estimated, if none can. */
export const tooFewBins = (configurations: number, size: number) =>
  configurations >= 2 * size
    ? undefined
    : `an error needs at least 2 bins, and ${configurations} configuration${configurations === 1 ? '' : 's'} in bins ` +
      `of ${size} give${configurations === 1 ? 's' : ''} ${Math.floor(configurations / size)}; ` +
      `use ${size > 1 ? 'smaller bins or ' : ''}more configurations`;

/** The mean over those probes that `keep` accepts, with each configuration a bin of its own. */
export function meanOverProbes(data: Measurement, keep: (probe: Probe) => boolean = () => true): Binned {
  const { trajectories, probes, channels, T } = data;
  const width = 2 * channels.length * T;
  const kept = [...probes.keys()].filter((probe) => keep(probes[probe]));
  const values = new Float64Array(trajectories.length * width).map((_, index) => {
    const start = Math.floor(index / width) * probes.length * width + (index % width);
    return kept.reduce((total, probe) => total + data.values[start + probe * width], 0) / kept.length;
  });
  return { trajectories, size: 1, channels, T, values };
}

/** Means of each `size` consecutive configurations of unbinned data. */
export function inBins(data: Binned, size: number): Binned {
  const problem = tooFewBins(data.trajectories.length, size);
  if (problem) throw new Failure(problem);
  const width = 2 * data.channels.length * data.T;
  const values = new Float64Array(binCount({ ...data, size }) * width).map((_, index) => {
    const start = Math.floor(index / width) * size * width + (index % width);
    let total = 0;
    for (let member = 0; member < size; member++) total += data.values[start + member * width];
    return total / size;
  });
  return { ...data, size, values };
}
