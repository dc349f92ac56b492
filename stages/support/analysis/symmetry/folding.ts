/** Chooses how a correlator is folded, and refuses to fold one that has no such symmetry. */
import { Failure } from '../../../../schemas/errors.js';
import { square } from '../../powers.js';
import { meanAndError } from '../../statistics/mean-and-error.js';
import { sum } from '../../statistics/resampling.js';
import type { TimeRange } from '../estimator.js';
import { causeOfAsymmetry, sourceInTheMiddle, type Cause } from './causes.js';
import { shapeOfHalf } from './half.js';
import { holds, isExact, mismatches, suspects, type Mismatch, type Slices } from './mirror.js';

type Parity = 'even' | 'odd';

export interface Folding {
  symmetry: Parity | 'none';
  warnings: string[];
}

const inRange = (t: number, T: number, [first, last]: TimeRange) =>
  [t, T - t].some((one) => first <= one && one <= last);

/** The symmetry that the signs of C(t) and C(T − t) show, where both are well away from zero. */
function evidentSymmetry({ slices }: Slices, range: TimeRange): Parity | undefined {
  const T = slices.length;
  const signAt = (t: number) => {
    const { mean, error } = meanAndError(slices[t]);
    return Math.abs(mean) > 3 * (error || 0) ? Math.sign(mean) : 0;
  };
  const times = [...slices.keys()].filter((t) => t > 0 && 2 * t < T && inRange(t, T, range));
  const votes = sum(times.map((t) => signAt(t) * signAt(T - t)));
  return votes === 0 ? undefined : votes > 0 ? 'even' : 'odd';
}

function described(all: Mismatch[], T: number): string {
  const { t, here, there } =
    all.find(({ verdict }) => verdict === 'gross') ?? all.find(({ verdict }) => verdict === 'slight') ?? all[0];
  const digits = Math.abs(Math.abs(here / there) - 1) < 0.02 ? 6 : 3;
  return `the data are not symmetric under t → T − t: C(${t}) = ${here.toPrecision(digits)} and C(${T - t}) = ${there.toPrecision(digits)}`;
}

export interface Finding {
  /** The better of the two, even where neither holds. */
  parity: Parity;
  /** Empty where the data have only one half. */
  mismatches: Mismatch[];
  /** Why the data are not symmetric about a source at t = 0, if they are not. */
  cause?: Cause;
}

export function findSymmetry(data: Slices, range: TimeRange = [0, data.slices.length - 1]): Finding {
  const both = { even: mismatches(data, 1), odd: mismatches(data, -1) };
  if (both.even.length === 0) return { parity: shapeOfHalf(data) ?? 'even', mismatches: [] };
  const parities = (['even', 'odd'] as const).filter((one) => holds(both[one]));
  const chi2 = (one: Parity) => sum(both[one].map(({ distance }) => square(distance)));
  // Where the range is noise, the rest of the data may still tell.
  const likelier = chi2('even') > chi2('odd') + 25 + both.odd.length ? 'odd' : 'even';
  const parity = parities.length === 1 ? parities[0] : (evidentSymmetry(data, range) ?? likelier);
  const cause = parities.length > 0 ? sourceInTheMiddle(data) : causeOfAsymmetry(data);
  return { parity, mismatches: both[parity], cause };
}

function confirmed(data: Slices, symmetry: Parity, range: TimeRange): Folding {
  const evident = evidentSymmetry(data, range);
  if (evident && evident !== symmetry)
    throw new Failure(
      `the data are ${evident} under t → T − t, so folding them as ${symmetry} would cancel the signal`,
    );
  const all = isExact(data) ? [] : mismatches(data, symmetry === 'even' ? 1 : -1);
  if (holds(all)) return { symmetry, warnings: [] };
  const other = symmetry === 'even' ? 'odd' : 'even';
  const why = holds(mismatches(data, other === 'even' ? 1 : -1)) ? `they are ${other}` : causeOfAsymmetry(data).message;
  return { symmetry, warnings: [`${described(all, data.slices.length)}, but are folded as ${symmetry}; ${why}`] };
}

/** A symmetry that is `given` is used, with a warning if the data deny it. Null leaves the choice to the data. */
export function chooseFolding(data: Slices, given: Folding['symmetry'] | null, range: TimeRange): Folding {
  if (given === 'none') return { symmetry: given, warnings: [] };
  if (given) return confirmed(data, given, range);
  const T = data.slices.length;
  // The slices 0 and T/2 are their own mirror images.
  const folds = range[0] < range[1] || (2 * range[0]) % T !== 0;
  const { parity, mismatches: all, cause } = findSymmetry(data, range);
  if (all.length === 0) {
    const symmetry = folds ? parity : 'even';
    const matters = symmetry === 'odd' && (range[0] < range[1] || 2 * range[0] > T);
    const why =
      'the data are folded already and fall to zero at T/2, so they are taken as odd (sinh); confirm with symmetry: odd';
    return { symmetry, warnings: matters ? [why] : [] };
  }
  if (!cause && folds && suspects(data, all).length > 0) {
    const advice = `there are too few bins to be sure, so confirm the fold with symmetry: ${parity}, or set none`;
    return {
      symmetry: parity,
      warnings: [`${described(suspects(data, all), T).replace('are not', 'seem not to be')}; ${advice}`],
    };
  }
  if (!cause) {
    const slight = folds && all.some(({ verdict }) => verdict === 'slight');
    const why = 'which is a small difference, but far beyond their errors; confirm the fold with symmetry';
    return { symmetry: parity, warnings: slight ? [`${described(all, T)}, ${why}: ${parity}, or set none`] : [] };
  }
  if (holds(all)) throw new Failure(`the data peak at T/2: ${cause.message}, or confirm with symmetry: ${parity}`);
  const fitted = all.filter(({ t }) => inRange(t, T, range));
  if (cause.keys || fitted.some(({ distance }) => distance > 3)) {
    throw new Failure(`${described(holds(fitted) ? all : fitted, T)}, so they cannot be folded; ${cause.message}`);
  }
  const symmetry = folds ? parity : 'even';
  return {
    symmetry,
    warnings: folds ? [`${described(all, T)}, though they seem so within the range; ${cause.message}`] : [],
  };
}
