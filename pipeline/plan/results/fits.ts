import { planBk } from './bk.js';
import type { Entry } from './entry.js';
import type { PlannedFit } from './fit.js';
import { planFormFactor } from './form-factor.js';
import { planCorrelator, planDecayConstant, planMass, planResidualMass } from './two-point.js';

/** The fit that an entry asks for; undefined for a result that is made of other results. */
export function planFit(entry: Entry): PlannedFit | undefined {
  const { spec } = entry;
  switch (spec.type) {
    case 'mass':
      return planMass(entry, spec);
    case 'correlator':
      return planCorrelator(entry, spec);
    case 'bk':
      return planBk(entry, spec);
    case 'residual-mass':
      return planResidualMass(entry, spec);
    case 'decay-constant':
      return planDecayConstant(entry, spec);
    case 'form-factor':
      return planFormFactor(entry, spec);
    default:
      return undefined;
  }
}
