/** The costliest fits, with all their errors and tables, on made-up staggered correlators. */
import { Failure } from '../../schemas/errors.js';
import { fitMass } from '../../stages/results/mass.js';
import { fitSimultaneous } from '../../stages/results/simultaneous.js';
import type { FitStage } from '../../stages/support/analysis/fit-stage.js';
import type { Binned } from '../../stages/support/data/binned.js';
import { deriveKey, RandomStream } from '../../stages/support/lattice/random.js';
import { sum } from '../../stages/support/statistics/resampling.js';
import type { StageContext } from '../../stages/support/stage.js';
import type { Figure, Timer } from './timer.js';

const T = 64;
/** The energy, the amplitude, and the factor for each slice. */
type State = [number, number, 1 | -1];
// prettier-ignore
const SPECTRA: Record<string, State[]> = {
  light: [[0.416, 0.22, 1], [1.0, 0.16, 1], [1.4, 0.32, 1]],
  heavy: [[1.2, 0.21, 1], [1.7, 0.28, 1], [2.3, 0.5, 1], [1.45, 0.07, -1], [1.7, 0.07, -1], [2.2, 0.15, -1]],
};

const wave = ([energy, amplitude, sign]: State, t: number) => amplitude * (t % 2 ? sign : 1) * Math.exp(-energy * t);
const twoPoint = (name: string) => (t: number) =>
  sum(SPECTRA[name].map((state) => state[1] * (wave(state, t) + wave(state, T - t))));
const threePoint = (D: number) => (t: number) =>
  sum(
    SPECTRA.light.flatMap((from, m) =>
      SPECTRA.heavy.map((to, n) => (wave(from, t) * wave(to, D - t) * 0.77) / (1 + 3 * (m + n))),
    ),
  );

/** With 2% of noise, correlated by 0.99 between neighbouring slices. */
export function noisy(configurations: number, slices: number, exact: (t: number) => number, seed: number): Binned {
  const random = new RandomStream(deriveKey('benchmark', seed));
  const normal = () => Math.sqrt(-2 * Math.log(1 - random.uniform())) * Math.cos(2 * Math.PI * random.uniform());
  const values = new Float64Array(2 * configurations * slices);
  for (let k = 0, noise = 0; k < configurations * slices; k++) {
    noise = k % slices ? 0.99 * noise + 0.141 * normal() : normal();
    values[2 * k] = exact(k % slices) * (1 + 0.02 * noise);
  }
  return {
    trajectories: Array.from({ length: configurations }, (_, k) => k),
    size: 1,
    channels: ['c'],
    T: slices,
    values,
  };
}

/** A wrong answer is never timed. */
const fitting = (stage: FitStage, params: object, data: Binned[]) => async () => {
  const { summary } = await stage.run(stage.params.parse(params), { data }, { warn() {} } as unknown as StageContext);
  if (!(Math.abs(summary.value - SPECTRA.light[0][0]) < 4 * summary.error))
    throw new Failure("the benchmark's fit went wrong");
};

export async function* fits({ time }: { time: Timer }): AsyncGenerator<Figure> {
  const signal = { part: 'real', symmetry: 'even' };
  const [light, heavy] = ['light', 'heavy'].map((particle) => ({ particle, operator: 'local' }));
  const joint = {
    ...{ correlated: true, svdCut: 8e-5, fold: 'weighted' },
    particles: [
      { name: 'light', states: 3, oscillating: 0 },
      { name: 'heavy', states: 3, oscillating: 3 },
    ],
    correlators: [
      ...[light, heavy].map((end) => ({ ...signal, source: end, sink: end, range: [5, 32] })),
      ...[15, 16].map((separation) => ({
        ...signal,
        source: light,
        sink: heavy,
        range: [5, separation - 5],
        insertion: { current: 'V', separation },
      })),
    ],
  };
  const data = [
    ...['light', 'heavy'].map((name, k) => noisy(225, T, twoPoint(name), k)),
    ...[15, 16].map((separation) => noisy(225, separation + 1, threePoint(separation), separation)),
  ];
  yield {
    what: 'simultaneous fit of 9 states to 69 slices, 225 configurations',
    ...(await time(1, fitting(fitSimultaneous as FitStage, joint, data))),
  };
  const average = { ...signal, range: 'auto', correlated: true };
  yield {
    what: `range: auto, T = ${T}, 392 configurations`,
    ...(await time(1, fitting(fitMass as FitStage, average, [noisy(392, T, twoPoint('light'), 2)]))),
  };
}
