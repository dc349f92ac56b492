/** Data that are folded already have no second half to show their sign. Their shape near T/2 does. */
import { combine, Resampling } from '../../statistics/resampling.js';
import { asNormal, type Slices } from './mirror.js';

/**
 * For cosh, ln C is convex in t, and for sinh concave: C(n − 4) C(n) − C(n − 2)² has the sign of the symmetry. Steps of
 * two allow for states that oscillate. Far from T/2 the two are alike, and the choice does not matter.
 */
export function shapeOfHalf({ slices }: Slices): 'even' | 'odd' | undefined {
  const T = slices.length;
  const at = (t: number) => (Number.isNaN(slices[t][0]) && t > 0 ? slices[T - t] : slices[t]);
  let last = T >> 1;
  const vanishes = 2 * last === T && slices[last].every((x) => x === 0);
  if (vanishes) last--;
  while (last > 0 && Number.isNaN(at(last)[0])) last--;
  const step = last > 4 ? 2 : 1;
  if (last <= 2 * step || T / 2 - last > 2 + T / 8) return vanishes ? 'odd' : undefined;

  const resampling = new Resampling(slices[0].length);
  const [a, b, c] = [2, 1, 0].map((back) => resampling.mean(at(last - back * step)));
  const scale = Math.abs(b[0]);
  const curvature = combine((x, y, z) => (x / scale) * (z / scale) - (y / scale) * (y / scale), a, b, c);
  const distance = asNormal(curvature[0] / resampling.jackknifeError(curvature), Math.min(resampling.bins, 12) - 1);
  if (vanishes)
    return curvature[0] > -0.05 && curvature[0] + 0.3 > 3 * resampling.jackknifeError(curvature) ? 'even' : 'odd';
  if (!(distance > 3.7)) return undefined;
  return curvature[0] < -0.2 ? 'odd' : curvature[0] > 0 ? 'even' : undefined;
}
