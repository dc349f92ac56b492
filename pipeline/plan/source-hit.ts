/** The quark and the source of one propagator. */
import type { Coordinate } from '../../schemas/lattice.js';
import type { QuarkSpec } from '../../schemas/study.js';
import type { Source } from '../study/kinds.js';
import type { Configuration, Cost, NodeFacts } from './graph.js';
import { inChain } from './nodes.js';

/** The name is for messages only, and never enters a recipe. */
export type Quark = QuarkSpec & { name: string };

/** One hit of a source, at one position on one configuration. */
export interface SourceHit extends Configuration {
  source: Source;
  origin: Coordinate;
  hit: number;
}

export const describeSource = ({ type, smearing }: Source) => (smearing ? `${type}, width ${smearing.width}` : type);

export function describeHit({ source, origin, hit }: SourceHit): string {
  if (source.isVolume) return source.type;
  if (!source.wall) return `source ${source.name}, origin [${origin.join(', ')}]`;
  return `source ${source.name}, t = ${origin[3]}${source.noisy ? `, hit ${hit}` : ''}`;
}

/** The facts of a node that works on the configuration of this hit. */
export function factsAt(hit: SourceHit, label: string, studyKeys: string[], cost: Cost): NodeFacts {
  return { trajectory: hit.trajectory, replica: hit.replica, label: inChain(hit, label), studyKeys, cost };
}
