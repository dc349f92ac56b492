/** Two-point and three-point functions fitted together, with shared energies and amplitudes. */
import { z } from 'zod';
import type { Json } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import { withErrors } from '../support/analysis/conclude.js';
import { curveOf, pointsIn } from '../support/analysis/curves.js';
import { defineEstimator, timeRange, fitSettings, type Description } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { requireNoJumpInSign } from '../support/analysis/sign-change.js';
import { FOLDS, largerPart, signal, twoPoint, type Fold, type TwoPoint } from '../support/analysis/two-point.js';
import type { Binned } from '../support/data/binned.js';
import { mergeFindings } from '../support/data/result.js';
import { sampledOn, type Observable } from '../support/observable/observable.js';
import { describeScans, describeStates } from '../support/states/describe.js';
import { fitStates, type Settled } from '../support/states/fit.js';
import { missingConstantWarnings } from '../support/states/missing-constant.js';
import { amplitudeName, energyName, labelOf, levelsOf, parameterNames } from '../support/states/model.js';
import type { Correlator, Level, Particle, Shape } from '../support/states/model.js';
import { familyOf, givenPriors } from '../support/states/priors.js';
import type { Resampling } from '../support/statistics/resampling.js';

const end = z.object({ particle: z.string(), operator: z.string() });
const correlatorParams = signal.extend({
  source: end,
  sink: end,
  range: timeRange,
  insertion: z.object({ current: z.string(), separation: z.int().positive() }).optional(),
  /** The name of its constant term. */
  constant: z.string().optional(),
});
export type CorrelatorParams = z.infer<typeof correlatorParams>;

/** The mean of the channels, as one. */
function meanOfChannels(data: Binned): Binned {
  const count = data.channels.length;
  const width = 2 * data.T;
  const values = new Float64Array(data.values.length / count);
  data.values.forEach((x, k) => (values[Math.floor(k / (count * width)) * width + (k % width)] += x / count));
  return { ...data, channels: data.channels.slice(0, 1), values };
}

function prepare(
  params: CorrelatorParams & { fold?: Fold },
  data: Binned,
  resampling: Resampling,
): Correlator & { folded?: TwoPoint } {
  const { source, sink, insertion, constant, range } = params;
  if (!insertion) {
    const folded = twoPoint(data, 0, { ...params, constant: constant !== undefined }, range, resampling);
    requireNoJumpInSign(folded, resampling);
    return { source, sink, constant, overall: 1, ...folded, folded };
  }
  const curve = curveOf(data, 0, params.part ?? largerPart(data, 0, range), resampling);
  const points = pointsIn(curve, [0, Math.min(insertion.separation, data.T - 1)]);
  return {
    source,
    sink,
    insertion,
    overall: 1,
    T: data.T,
    sign: 0,
    points,
    fitted: pointsIn(curve, range),
  };
}

/** Every number that the fit gives: its path in the summary, and the state or the parameter that it is. */
export function quantityPaths(particles: Particle[], correlators: Shape[]): { path: string; of: Level | string }[] {
  const ends = correlators.flatMap(({ source, sink }) => [source, sink]);
  const ofParticles = particles.flatMap((particle) => {
    const operators = new Set(ends.filter((one) => one.particle === particle.name).map(({ operator }) => operator));
    const amplitudes = [...operators].flatMap((operator) =>
      levelsOf(particle).map((level) => ({
        path: `particles.${particle.name}.amplitudes.${operator}.a${labelOf(level)}`,
        of: amplitudeName(level, operator),
      })),
    );
    return [
      ...levelsOf(particle).map((level) => ({ path: `particles.${energyName(level)}`, of: level })),
      ...amplitudes,
    ];
  });
  const names = parameterNames(particles, correlators);
  const ofCurrents = [...new Set(correlators.flatMap(({ insertion }) => insertion?.current ?? []))].flatMap(
    (current) => [
      { path: `currents.${current}`, of: `${current}.n0n0` },
      ...names.filter((name) => familyOf(name) === current).map((name) => ({ path: `elements.${name}`, of: name })),
    ],
  );
  const constants = correlators.flatMap(({ constant }) => (constant ? { path: constant, of: constant } : []));
  return [...ofParticles, ...ofCurrents, ...constants];
}

const quantitiesOf = ({ particles, correlators, energy, parameter }: Settled): Record<string, Observable> =>
  Object.fromEntries(
    quantityPaths(particles, correlators).map(({ path, of }) => [
      path,
      typeof of === 'string' ? parameter(of) : energy(of),
    ]),
  );

/** `a.b: 1` as `a: { b: 1 }`. */
function nested(flat: Record<string, Json>): Record<string, Json> {
  const top: Record<string, Json> = {};
  for (const [path, value] of Object.entries(flat)) {
    const keys = path.split('.');
    const within = keys
      .slice(0, -1)
      .reduce((outer, key) => (Object.hasOwn(outer, key) ? outer[key] : (outer[key] = {})) as typeof top, top);
    within[keys[keys.length - 1]] = value;
  }
  return top;
}

/** Says which correlator a failure is about. */
function about<Value>(place: number, work: () => Value): Value {
  try {
    return work();
  } catch (error) {
    throw error instanceof Failure ? new Failure(`correlators[${place}]: ${error.message}`) : error;
  }
}

/** The data are in the order of `correlators`. The value is the first particle's ground-state energy. */
export const simultaneous = defineEstimator({
  type: 'simultaneous',
  params: fitSettings.omit({ range: true }).extend({
    particles: z.array(z.object({ name: z.string(), states: z.int().positive(), oscillating: z.int().nonnegative() })),
    correlators: z.array(correlatorParams),
    svdCut: z.number().positive().optional(),
    priors: givenPriors.optional(),
    fold: z.enum(FOLDS).optional(),
  }),
  analyse(params, data, resampling) {
    const { particles, correlated, covariance } = params;
    const correlators = params.correlators.map((one, k) =>
      about(k, () => prepare({ ...one, fold: params.fold }, meanOfChannels(data[k]), resampling)),
    );
    const found = fitStates(particles, correlators, params, resampling);
    const headline = found.energy(levelsOf(particles[0])[0]);

    function warningsOf({ folded, source }: (typeof correlators)[number]): string[] {
      if (!folded) return [];
      const energy = found.energy({ particle: source.particle, oscillating: false, n: 0 });
      return [...missingConstantWarnings(folded, energy, resampling), ...folded.warnings];
    }
    const describe = (): Description => {
      const quantities = quantitiesOf(found);
      const chief = Object.keys(quantities).filter((name) => /^currents\.|^particles\.[^.]+\.E[01]$/.test(name));
      const findings = mergeFindings(
        { summary: { ...nested(withErrors(quantities)), slices: found.fit.slices } },
        {
          warnings: correlators.flatMap((one, k) => warningsOf(one).map((warning) => `correlators[${k}]: ${warning}`)),
        },
        describeStates(found, quantities, chief, resampling),
        describeScans(found.sequences, params, resampling),
      );
      return {
        fit: { ...found.fit, value: sampledOn(headline, resampling), correlated, covariance },
        nested: quantities,
        ...findings,
      };
    };
    return { value: headline, describe };
  },
});

export const fitSimultaneous = fitStage(simultaneous, 6);
