import type { FitKind, ResultKind } from '../kind.js';
import { axialRenormalisationKind } from './axial-renormalisation.js';
import { bagKind } from './bag.js';
import { binScanKind } from './bin-scan.js';
import { bkKind } from './bk.js';
import { constantKind } from './constant.js';
import { correlatorKind } from './correlator.js';
import { costComparisonKind } from './cost-comparison.js';
import { curveKind } from './curve/index.js';
import { decayConstantKind } from './decay-constant/index.js';
import { expressionKind } from './expression.js';
import { externalKind } from './external.js';
import { flowScaleKind } from './flow-scale.js';
import { formFactorKind } from './form-factor/index.js';
import { hitScanKind } from './hit-scan/index.js';
import { massKind } from './mass.js';
import { matchingKind } from './matching/index.js';
import { pdgKind } from './pdg.js';
import { renormalisationKind } from './renormalisation/index.js';
import { residualMassKind } from './residual-mass.js';
import { simultaneousKind } from './simultaneous/index.js';
import { systematicKind } from './systematic/index.js';

/** One line for each kind of fit, in the order of the manual. The scans can repeat any of them. */
// prettier-ignore
const FITS: FitKind[] = [
  massKind,
  correlatorKind,
  bkKind,
  bagKind,
  residualMassKind,
  axialRenormalisationKind,
  decayConstantKind,
  formFactorKind,
  simultaneousKind,
  flowScaleKind,
  renormalisationKind,
];

const fitStages = FITS.map(({ stage }) => stage);

/** And one for each kind that is made of other results. */
// prettier-ignore
export const RESULTS: ResultKind[] = [
  ...FITS,
  pdgKind,
  binScanKind(fitStages),
  hitScanKind(fitStages),
  costComparisonKind,
  constantKind,
  expressionKind,
  externalKind,
  curveKind,
  matchingKind,
  systematicKind,
];
