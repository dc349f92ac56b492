/** What the fits with several states share. */
import { suggest } from '../../../schemas/nearest.js';
import type { Constraints } from '../../../schemas/results/states.js';
import { FEWEST_BINS_TO_AVERAGE } from '../../../stages/support/analysis/averaged.js';
import { familyOf, isEnergy } from '../../../stages/support/states/priors.js';
import type { Entry } from './entry.js';

/** For `range: auto`, the slices by which a correlated fit asks for enough bins. */
export const AVERAGED_SLICES = FEWEST_BINS_TO_AVERAGE - 1;

/** The keys as a stage takes them, given the names of the fit's parameters. Those that change nothing are left out. */
export function constraintsOf(
  entry: Entry,
  spec: Constraints & { correlated: boolean },
  parameters: string[],
  severalStates: boolean,
): Constraints {
  const { svdCut, priors = {}, correlated } = spec;
  entry.check('svdCut', Boolean(svdCut) && !correlated && 'it acts on the correlation matrix; set correlated: true');
  const known = [...new Set([...parameters, ...parameters.map(familyOf)])];
  for (const [name, { value }] of Object.entries(priors)) {
    const isSum = /(^|\.)Eo?[1-9]$/.test(name);
    const hint = isSum
      ? `; give the gap to the state below, ${name.replace(/E(?=o?\d$)/, 'gap')}`
      : suggest(name, known, 'It has');
    entry.check(['priors', name], !known.includes(name) && `the fit has no parameter "${name}"${hint}`);
    entry.check(['priors', name], isEnergy(name) && value <= 0 && 'an energy or a gap must be positive');
  }
  const { fold = correlated && severalStates ? 'weighted' : 'mean' } = spec;
  entry.check(
    'fold',
    fold === 'weighted' && !correlated && 'its weights come from the covariance; set correlated: true',
  );
  return {
    ...(fold === 'weighted' && { fold }),
    ...(svdCut ? { svdCut } : {}),
    ...(Object.keys(priors).length > 0 && { priors }),
  };
}
