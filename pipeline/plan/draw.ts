/** All-mode averaging: which source positions and hits of a configuration are also solved exactly. */
import { groupBy } from '../../schemas/collections.js';
import type { PositionAndHit } from '../../stages/support/data/measurement.js';
import { deriveKey } from '../../stages/support/lattice/random.js';
import type { Source } from '../study/kinds.js';
import type { Configuration } from './graph.js';

type SingleHit = Omit<PositionAndHit, 'secondHit'>;

/**
 * The source's positions and hits, in a uniformly random order. Each gets a random number from its own coordinates, as its
 * noise does. So all measurements agree on the order, and adding configurations, positions or hits does not reorder the rest.
 */
export function shuffledHits({ type, seed = 0, origins, hits }: Source, configuration: Configuration): SingleHit[] {
  const { trajectory, replica = '' } = configuration;
  return origins
    .flatMap((origin) =>
      Array.from({ length: hits }, (_, hit) => ({
        origin,
        hit,
        random: deriveKey('exact', type, seed, trajectory, ...origin, hit, replica),
      })),
    )
    .sort((a, b) => a.random[0] - b.random[0] || a.random[1] - b.random[1]);
}

/**
 * The indices of the `probes` that the first `exact` of the `shuffled` give. No rule here favours a position or a hit, so
 * every probe is as likely as any other.
 * - A position that has no probes, such as the second of two walls, counts as the first position, with the same hit.
 * - Where probes are pairs of different hits, a lone hit is paired with the next in the order at its position.
 */
export function drawnProbes(shuffled: SingleHit[], exact: number, probes: PositionAndHit[]): number[] {
  const positions = new Set(probes.map(({ origin }) => origin.join()));
  const positionOf = ({ origin }: SingleHit) => (positions.has(origin.join()) ? origin : probes[0].origin).join();
  const fewest = probes[0].hit === probes[0].secondHit ? 1 : 2;
  const all = groupBy(shuffled, positionOf);
  const distinctHits = (some: SingleHit[] = []) => [...new Set(some.map(({ hit }) => hit))];
  const hitsAt = new Map<string, Set<number>>();
  for (const [position, drawn] of groupBy(shuffled.slice(0, exact), positionOf)) {
    const count = Math.max(fewest, distinctHits(drawn).length);
    hitsAt.set(position, new Set(distinctHits(all.get(position)).slice(0, count)));
  }
  return probes.flatMap(({ origin, hit, secondHit }, index) => {
    const hits = hitsAt.get(origin.join());
    return hits?.has(hit) && hits.has(secondHit) ? index : [];
  });
}
