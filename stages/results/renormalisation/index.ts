/**
 * RI/SMOM renormalisation, in two stages. The first amputates and projects the vertices, and gives Z_BK. The second
 * brings in Z_A, which may be any other result, and adds the other factors.
 */
import { z } from 'zod';
import { mapValues } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { SCHEMES } from '../../../schemas/results/scheme.js';
import { withErrors } from '../../support/analysis/conclude.js';
import { defineEstimator } from '../../support/analysis/estimator.js';
import { fitStage } from '../../support/analysis/fit-stage.js';
import { result } from '../../support/data/result.js';
import { concludeDerived } from '../../support/derived/conclude.js';
import { evaluate, formula } from '../../support/derived/formula.js';
import { derivedParams, usedObservables } from '../../support/derived/inputs.js';
import { applyArray } from '../../support/observable/apply.js';
import { isDefined, observablesFrom } from '../../support/observable/observable.js';
import { defineStage, many } from '../../support/stage.js';
import { dot } from '../../support/statistics/resampling.js';
import { projectedVertices } from './amputate.js';
import { chiralityWarnings } from './chirality.js';
import { bagFactor, FACTORS, factorsOf, LAMBDAS, type Numbers } from './factors.js';
import { projectorsOf } from './projectors.js';

/** The numbers with errors that the first stage gives. */
export const PROJECTED = ['ZBK', 'aMu', ...LAMBDAS];

const named = <Item>(names: string[], items: Item[]) => Object.fromEntries(names.map((name, k) => [name, items[k]]));

/** The data hold `VERTEX_CHANNELS`. On every sample they are averaged first, and amputated afterwards. */
export const renormalisation = defineEstimator({
  type: 'renormalisation',
  /** The momenta are in lattice units. */
  params: z.object({ scheme: z.enum(SCHEMES), incoming: z.array(z.number()), outgoing: z.array(z.number()) }),
  analyse({ scheme, incoming, outgoing }, [data], resampling) {
    const projectors = projectorsOf(scheme, incoming, outgoing);
    const aMu = Math.sqrt(dot(incoming, incoming));
    const samples = Array.from(resampling.meansOfArrays(data.values), (means): Numbers => {
      const lambdas = projectedVertices(data.channels, means, projectors);
      return { ZBK: bagFactor(lambdas), aMu, ...lambdas };
    });
    const sampled = mapValues(samples[0], (_, name) => Float64Array.from(samples, (sample) => sample[name]));
    const quantities = observablesFrom(sampled, resampling);
    if (!Object.values(quantities).every(isDefined))
      throw new Failure('the mean of a leg has no inverse; check that the configurations are in Landau gauge');
    return {
      value: quantities.ZBK,
      describe: () => ({ quantities, summary: { scheme }, tables: {}, warnings: chiralityWarnings(quantities) }),
    };
  },
});

export const fitRenormalisation = fitStage(renormalisation, 1);

/** The numbers that it uses are the variables of the formula for Z_A, and then `PROJECTED` of the first stage. */
export const renormalisationFactors = defineStage({
  name: 'renormalisation',
  version: 1,
  params: derivedParams.extend({ axialRenormalisation: formula }),
  inputs: { results: many(result) },
  output: result,
  run(params, { results }, context) {
    const inputs = usedObservables(params, results);
    const first = inputs.length - PROJECTED.length;
    const projected = named(PROJECTED, inputs.slice(first));
    const centralValues = inputs.map(({ value }) => value);
    const ZA = evaluate(params.axialRenormalisation, centralValues);
    if (!(ZA > 0 && Number.isFinite(ZA)))
      throw new Failure(`Z_A must be a positive number, and is ${ZA}; check axialRenormalisation`);

    function factorsAt(values: number[]): number[] {
      const factors = factorsOf(named(PROJECTED, values.slice(first)), evaluate(params.axialRenormalisation, values));
      return FACTORS.map((name) => factors[name]);
    }
    const factors = named(FACTORS, applyArray(factorsAt, inputs));
    const others = { ...factors, ...projected };
    const findings = { summary: withErrors(factors) };
    const found = concludeDerived({ type: 'renormalisation', value: projected.ZBK, others, findings }, inputs, params);

    // The value is that of the first stage, so all that was said of it there still holds.
    const fit = results[params.uses[first].result];
    const newWarnings = found.summary.warnings.filter((warning) => !fit.summary.warnings.includes(warning));
    for (const warning of newWarnings) context.warn(warning);
    return {
      ...found,
      summary: { ...fit.summary, ...found.summary, warnings: [...fit.summary.warnings, ...newWarnings] },
      details: { ...fit.details, ...found.details },
    };
  },
});
