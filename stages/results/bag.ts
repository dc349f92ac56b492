/** The bag parameter B_i of one operator of kaon mixing, and the ratio R_i = Q_i / Q₁. Each is fitted to a constant. */
import { z } from 'zod';
import { bagCurves, betweenKaonsSettings, plateauBetweenKaons, realCurves } from '../support/analysis/between-kaons.js';
import { combineCurves } from '../support/analysis/curves.js';
import { attempt, defineEstimator, type Analysis, type Description } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { joinChannels } from '../support/analysis/imported.js';
import { apply } from '../support/observable/apply.js';
import { isDefined } from '../support/observable/observable.js';

const NO_RATIO =
  'Q1 vanishes or is too noisy, so the ratio to it cannot be fitted; move the range or add configurations';

/** The ratio has a plateau of its own and, with `range: auto`, its own average over ranges. */
function withRatio(description: Description, ratio: Analysis | undefined): Description {
  if (!ratio || !isDefined(ratio.value)) return { ...description, warnings: [...description.warnings, NO_RATIO] };
  const { fit, tables, warnings } = ratio.describe();
  return {
    ...description,
    quantities: { ratio: ratio.value },
    summary: { ...description.summary, ratioRange: fit?.range ?? null },
    tables: { ...description.tables, ratioPlateau: tables.plateau },
    warnings: [...description.warnings, ...warnings.map((warning) => `for the ratio to Q1, ${warning}`)],
  };
}

const bag = defineEstimator({
  type: 'bag',
  params: betweenKaonsSettings.extend({
    operator: z.int().min(1).max(5),
    /** Whether Q₁ follows the channels of the bag parameter, as the denominator of the ratio. */
    endsWithQ1: z.boolean(),
  }),
  analyse(params, data, resampling) {
    const { operator, endsWithQ1, spatialVolume, imported } = params;
    const curves = realCurves(joinChannels(data, imported), resampling);
    const Q1 = endsWithQ1 ? curves.pop() : undefined;
    const { Q, B } = bagCurves(operator, curves, spatialVolume);
    const plateau = plateauBetweenKaons(B, params, resampling);

    function describe(): Description {
      const description = plateau.describe();
      if (operator === 1) return { ...description, quantities: { ratio: apply(() => 1, plateau.value) } };
      if (!Q1) return description;
      const R = combineCurves((numerator, denominator) => numerator / denominator, Q, Q1);
      return withRatio(
        description,
        attempt(() => plateauBetweenKaons(R, params, resampling)),
      );
    }
    return { value: plateau.value, describe };
  },
});

export const fitBag = fitStage(bag, 1);
