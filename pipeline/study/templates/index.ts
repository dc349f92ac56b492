/** The studies that `zedtwo init` writes. Each runs as it is, soon, with no download and no warning. */
import { averaging } from './averaging.js';
import { baryons } from './baryons.js';
import { bk } from './bk.js';
import { decayConstant } from './decay-constant.js';
import { flow } from './flow.js';
import { formFactor } from './form-factor.js';
import { mesons } from './mesons.js';
import { ownData } from './own-data.js';
import { project } from './project.js';
import { renormalisation } from './renormalisation.js';

/** The first is the default. */
export const TEMPLATES = new Map(
  Object.entries({
    mesons,
    bk,
    'form-factor': formFactor,
    flow,
    'decay-constant': decayConstant,
    baryons,
    averaging,
    'own-data': ownData,
    project,
    renormalisation,
  }),
);
