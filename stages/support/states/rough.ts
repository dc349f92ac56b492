/** Rough ground states, read off the data. They set the scale of the priors, and are where the search starts. */
import { Failure } from '../../../schemas/errors.js';
import { square } from '../powers.js';
import { combine, dot, mean, sum, type Resampling } from '../statistics/resampling.js';
import type { Point } from '../statistics/weights.js';
import type { Correlator, Particle } from './model.js';

/** Excited states and oscillations are taken as noise of this relative size. */
const CONTAMINATION = 0.05;
const LIGHTEST = 1e-3;
const HEAVIEST = 10;

export interface Ground {
  energy: number;
  /** For each operator, its amplitude, and the size that it seems to have where the range starts. */
  operators: Map<string, { amplitude: number; size: number }>;
  /** For each constant term, its value, and the size of its correlator where the range ends. */
  constants: Map<string, { value: number; size: number }>;
}

const wholeWave = ({ T, sign }: Correlator, energy: number, t: number) =>
  Math.exp(-energy * t) + (sign && sign * Math.exp(-energy * (T - t)));

const lastOf = ({ fitted }: Correlator) => fitted[fitted.length - 1];

/** The points of the range. Where there is a constant term, the last point is subtracted from them, which removes it. */
function decayingPoints(correlator: Correlator): Point[] {
  const { fitted, constant } = correlator;
  if (!constant) return fitted;
  return fitted.slice(0, -1).map(({ t, y }) => ({ t, y: combine((x, last) => x - last, y, lastOf(correlator).y) }));
}

/** The shape of one state in `decayingPoints`. */
const wave = (correlator: Correlator, energy: number, t: number) =>
  wholeWave(correlator, energy, t) - (correlator.constant ? wholeWave(correlator, energy, lastOf(correlator).t) : 0);

/** What is left of the last point once the ground state is taken off. */
function roughConstant(correlator: Correlator, energy: number, product: number, resampling: Resampling) {
  const { t, y } = lastOf(correlator);
  const ground = product * wholeWave(correlator, energy, t);
  return { value: y[0] - ground, size: Math.max(Math.abs(y[0]), Math.abs(ground), resampling.jackknifeError(y)) };
}

/** The later half of the slices that stand out from zero. */
function lateSlices(correlator: Correlator, resampling: Resampling) {
  const all = decayingPoints(correlator).map(({ t, y }) => ({ t, y: y[0], error: resampling.jackknifeError(y) }));
  const lost = all.findIndex((_, k) => all.slice(k, k + 2).every(({ y, error }) => !(Math.abs(y) > 3 * error)));
  const end = lost < 0 ? all.length : Math.max(lost, 2);
  return { signal: lost !== 0, slices: all.slice(Math.max(0, Math.min(end >> 1, end - 4)), end) };
}

/** One state of this energy, with an oscillating twin if there may be one. */
function project(
  correlator: Correlator,
  slices: ReturnType<typeof lateSlices>['slices'],
  energy: number,
  oscillates: boolean,
) {
  const errors = slices.map(({ y, error }) => Math.hypot(error, CONTAMINATION * y));
  const data = slices.map(({ y }, k) => y / errors[k]);
  const unit = Math.abs(wave(correlator, energy, slices[0].t)) / errors[0];
  const shape = slices.map(({ t }, k) => wave(correlator, energy, t) / errors[k] / unit);
  const twin = shape.map((x, k) => (oscillates && slices.length > 3 ? (slices[k].t % 2 ? -x : x) : 0));
  const withoutTwin = (vector: number[]) =>
    vector.map((x, k) => x - twin[k] * (dot(twin, vector) / dot(twin, twin) || 0));
  const [x, y] = [shape, data].map(withoutTwin);
  const size = dot(x, y) / dot(x, x);
  return { amplitude: size / unit, chi2: sum(y.map((one, k) => square(one - size * x[k]))) };
}

/** The least of `cost` on ever finer logarithmic grids. */
function scanEnergies(cost: (energy: number) => number): number {
  let low = Math.log(LIGHTEST);
  let high = Math.log(HEAVIEST);
  for (const steps of [60, 12, 12]) {
    const step = (high - low) / steps;
    const costs = Array.from({ length: steps + 1 }, (_, k) => cost(Math.exp(low + k * step)) || 0);
    const best = low + step * costs.indexOf(Math.min(...costs));
    [low, high] = [best - step, best + step];
  }
  return Math.exp((low + high) / 2);
}

/** Amplitudes whose products are these: the diagonal gives sizes, and the rest gives signs and what sizes remain. */
function factorise(correlators: Correlator[], products: number[]): Map<string, number> {
  const links = correlators.map(({ source, sink }, k) => ({
    ends: [source.operator, sink.operator],
    product: products[k],
  }));
  const diagonal = (operator: string) => links.find(({ ends }) => ends.every((end) => end === operator))?.product;
  const amplitudes = new Map<string, number>();
  for (const open = [...links]; open.length > 0;) {
    const reached = open.findIndex(({ ends }) => ends.some((end) => amplitudes.has(end)));
    const [{ ends, product }] = open.splice(Math.max(0, reached), 1);
    const [known, other] = amplitudes.has(ends[1]) ? ends.toReversed() : ends;
    if (!amplitudes.has(known)) {
      const ofOther = diagonal(other);
      amplitudes.set(
        known,
        Math.sqrt(Math.abs(diagonal(known) ?? (ofOther ? product * (product / ofOther) : product))),
      );
    }
    const implied = product / (amplitudes.get(known) as number);
    const own = diagonal(other);
    if (!amplitudes.has(other)) amplitudes.set(other, own ? Math.sign(implied) * Math.sqrt(Math.abs(own)) : implied);
  }
  return amplitudes;
}

/** From a particle's two-point functions, which it returns with their overall signs. */
export function roughGround(particle: Particle, correlators: Correlator[], resampling: Resampling) {
  const late = correlators.map((one) => lateSlices(one, resampling));
  const whose = particle.name && ` of ${particle.name}`;
  if (!late.some(({ signal }) => signal))
    throw new Failure(
      `the correlator${whose} is consistent with zero where the range starts; start earlier or add configurations`,
    );
  const at = (energy: number) =>
    correlators.map((one, k) => project(one, late[k].slices, energy, particle.oscillating > 0));
  const energy = scanEnergies((trial) => sum(at(trial).map(({ chi2 }) => (Number.isNaN(chi2) ? Infinity : chi2))));
  const products = at(energy).map(({ amplitude }) => amplitude);
  if (energy < LIGHTEST || !products.every((product) => Math.abs(product) > 0 && Number.isFinite(product)))
    throw new Failure(
      `the correlator${whose} does not fall like an exponential over the range; check its range and symmetry`,
    );
  const early = correlators.map((one) =>
    mean(
      decayingPoints(one)
        .slice(0, 2)
        .map(({ t, y }) => Math.abs(y[0] / wave(one, energy, t))),
    ),
  );
  const [amplitudes, sizes] = [products, early].map((some) => factorise(correlators, some));
  const operators = new Map(
    [...amplitudes].map(([name, amplitude]) => [
      name,
      { amplitude, size: Math.max(Math.abs(amplitude), sizes.get(name) ?? 0) },
    ]),
  );
  const pairOf = ({ source, sink }: Correlator) => [source.operator, sink.operator].sort().join();
  const signed = correlators.map((one, k) => {
    const first = correlators.findIndex((other) => pairOf(other) === pairOf(one));
    const expected = one.source.operator === one.sink.operator ? 1 : Math.sign(products[first]);
    return { ...one, overall: late[k].signal ? Math.sign(products[k]) * expected : 1 };
  });
  const constants = new Map(
    correlators.flatMap((one, k) =>
      one.constant ? [[one.constant, roughConstant(one, energy, products[k], resampling)] as const] : [],
    ),
  );
  return { ground: { energy, operators, constants } satisfies Ground, signed };
}

/** A three-point function's V₀₀, and its size, as if only the ground states were there. */
export function roughElement(
  { source, sink, insertion, fitted }: Correlator,
  grounds: Map<string, Ground>,
  resampling: Resampling,
) {
  const leg = ({ particle, operator }: Correlator['source'], t: number) => {
    const { energy, operators } = grounds.get(particle) as Ground;
    return (operators.get(operator)?.amplitude ?? NaN) * Math.exp(-energy * t);
  };
  const ratios = fitted.map(({ t, y }) => {
    const legs = leg(source, t) * leg(sink, (insertion?.separation ?? 0) - t);
    return { value: y[0] / legs, error: resampling.jackknifeError(y) / legs };
  });
  return {
    value: mean(ratios.map(({ value }) => value)),
    size: Math.sqrt(mean(ratios.map(({ value, error }) => square(value) + square(error)))),
  };
}
