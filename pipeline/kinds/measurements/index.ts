import type { MeasurementKind } from '../kind.js';
import { baryon } from './baryon.js';
import { bkContractions } from './bk.js';
import { flowKind } from './flow/index.js';
import { imported } from './import/index.js';
import { meson } from './meson.js';
import { mixing } from './mixing.js';
import { threePoint } from './three-point.js';
import { verticesKind } from './vertices/index.js';

/** One line for each kind, in the order of the manual. */
// prettier-ignore
export const MEASUREMENTS: MeasurementKind[] = [
  meson,
  baryon,
  bkContractions,
  mixing,
  threePoint,
  verticesKind,
  flowKind,
  imported,
];
