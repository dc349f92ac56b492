import type { SourceKind } from '../kind.js';
import { noise } from './noise.js';
import { point } from './point.js';
import { wall } from './wall.js';

/** One line for each kind, in the order of the manual. */
// prettier-ignore
export const SOURCES: SourceKind[] = [
  point,
  noise,
  wall,
];
