/** Why a correlator is not symmetric about t = 0: the usual causes, each with the key that settles it. */
import type { ImportOptions } from '../../../../schemas/measurements/import.js';
import { square } from '../../powers.js';
import { mean, sum } from '../../statistics/resampling.js';
import { compare, holds, mismatches, significance, type Slices } from './mirror.js';

export interface Cause {
  message: string;
  /** For an import. Absent where the data simply have no symmetry. */
  keys?: ImportOptions;
}

const UNFOLDED = 'set symmetry: none in the result, to use the data unfolded';

/** χ² of the better of even and odd. Infinite where both are ruled out. */
function misfit(data: Slices, slices: Float64Array[]): number {
  const fits = [1, -1]
    .map((sign) => mismatches({ ...data, slices }, sign))
    .filter((all) => all.length > 1 && holds(all));
  return Math.min(...fits.map((all) => sum(all.map(({ distance }) => square(distance)))));
}

const sizesOf = ({ slices }: Slices) => slices.map((values) => Math.abs(mean(values)) || 0);

const sourceAt = (sourceTime: number): Cause => ({
  message:
    `they are symmetric about t = ${sourceTime}, so the source seems to be there; ` +
    `set sourceTime: ${sourceTime} in the import (added to any that it has)`,
  keys: { sourceTime },
});

function shiftedSource(data: Slices, peak: number): Cause | undefined {
  const { slices } = data;
  const T = slices.length;
  // An odd correlator is largest beside its source.
  const [best] = [peak, (peak + 1) % T, (peak + T - 1) % T]
    .filter((time) => (2 * time) % T !== 0)
    .map((time) => ({ time, misfit: misfit(data, [...slices.slice(time), ...slices.slice(0, time)]) }))
    .filter((one) => one.misfit < Infinity)
    .sort((a, b) => a.misfit - b.misfit);
  return best && sourceAt(best.time);
}

function surplusAtEnd(data: Slices, count: number): Cause | undefined {
  const { slices, standIns } = data;
  const first = slices[0];
  const last = slices[slices.length - 1];
  const T = slices.length - count;
  if (misfit(data, slices.slice(0, T)) === Infinity) return undefined;
  const leaveOut = `leave out with lastTime: ${T - 1} in the import`;
  const keys = { lastTime: T - 1 };
  if (count > 1)
    return { message: `the last ${count} columns seem to be no time slices, which you can ${leaveOut}`, keys };
  if (last.every((x, bin) => Math.abs(Math.abs(x) - Math.abs(first[bin])) <= 1e-5 * Math.abs(x))) {
    return { message: `the last slice repeats t = 0, which you can ${leaveOut}`, keys };
  }
  if ([1, -1].every((sign) => compare(first, last, sign, standIns).verdict === 'gross')) {
    return { message: `the last column seems to be no time slice, which you can ${leaveOut}`, keys };
  }
  const lacking = { firstTime: 1, T: slices.length + 1 };
  return {
    message:
      `they are symmetric about t = −½: if the file lacks slice 0, set firstTime: 1 and T: ${lacking.T} in the ` +
      `import; for a current on the links, ${UNFOLDED}`,
    keys: slices.length % 2 ? lacking : undefined,
  };
}

function surplusAtStart(data: Slices, count: number): Cause | undefined {
  if (misfit(data, data.slices.slice(count)) === Infinity) return undefined;
  return {
    message:
      `the first ${count > 1 ? `${count} columns of values seem` : 'column of values seems'} to be no time slice; ` +
      `leave ${count > 1 ? 'them' : 'it'} out with columns: { ignore: … } in the import, or ${UNFOLDED}`,
  };
}

export function causeOfAsymmetry(data: Slices): Cause {
  const sizes = sizesOf(data);
  const T = sizes.length;
  const peak = sizes.indexOf(Math.max(...sizes));
  let cause = shiftedSource(data, peak);
  for (const count of [1, 2, 3]) cause ??= surplusAtEnd(data, count) ?? surplusAtStart(data, count);
  if (cause) return cause;
  const falls = sizes[T - 1] < sizes[T >> 1] && sizes[T - 1] < sizes[1] / 2;
  const hint =
    Math.min(peak, T - peak) > 1
      ? `; if their peak at t = ${peak} is the source, give the import sourceTime: ${peak}`
      : falls
        ? "; if they are folded already or cut short, give the import the lattice's time extent as T"
        : '';
  return { message: `for a baryon or a three-point function, ${UNFOLDED}${hint}` };
}

/** A source at T/2 keeps the symmetry, but the correlator then rises ever more steeply towards the middle. */
export function sourceInTheMiddle(data: Slices): Cause | undefined {
  const sizes = sizesOf(data);
  const T = sizes.length;
  if (T < 8 || T % 2) return undefined;
  const early = 1;
  const between = T >> 2;
  const late = T / 2 - 1;
  const rises = sizes[late] > 3 * sizes[between] && sizes[between] > 1.2 * sizes[early];
  const certain = [between, late].every((t) => significance(data.slices[t], data.standIns) > 3.5);
  return rises && certain && sizes[0] < sizes[between] ? sourceAt(T / 2) : undefined;
}
