/** Which probes of a configuration all-mode averaging also solves exactly. */
import { groupBy } from '../../schemas/collections.js';
import type { Coordinate } from '../../schemas/lattice.js';
import type { Probe } from '../../stages/support/data/measurement.js';
import { deriveKey } from '../../stages/support/lattice/random.js';
import type { Source } from '../study/kinds.js';
import type { Configuration } from './graph.js';

interface Lot {
  origin: Coordinate;
  hit: number;
}

/**
 * The source's places and hits, in a uniformly random order. Each draws its own lot, keyed like its noise, so all
 * measurements agree on the order, and more configurations, places or hits leave it as it was among the rest.
 */
export function shuffledShots({ type, seed = 0, origins, hits }: Source, configuration: Configuration): Lot[] {
  const { trajectory, replica = '' } = configuration;
  return origins
    .flatMap((origin) =>
      Array.from({ length: hits }, (_, hit) => ({
        origin,
        hit,
        lot: deriveKey('exact', type, seed, trajectory, ...origin, hit, replica),
      })),
    )
    .sort((a, b) => a.lot[0] - b.lot[0] || a.lot[1] - b.lot[1]);
}

/**
 * The places among `probes` of those that the first `exact` shots give. No rule here favours an origin or a hit, so
 * every probe is as likely as any other.
 * - A shot at a place that has no probes, such as the second of two walls, stands for its hit at the first.
 * - Where probes are pairs of different hits, a lone hit is joined by the next in the order at its place.
 */
export function drawnProbes(shuffled: Lot[], exact: number, probes: Probe[]): number[] {
  const places = new Set(probes.map(({ origin }) => origin.join()));
  const placeOf = ({ origin }: Lot) => (places.has(origin.join()) ? origin : probes[0].origin).join();
  const fewest = probes[0].hit === probes[0].secondHit ? 1 : 2;
  const drawn = groupBy(shuffled.slice(0, exact), placeOf);
  const all = groupBy(shuffled, placeOf);
  const distinctHits = (lots: Lot[] = []) => [...new Set(lots.map(({ hit }) => hit))];
  const hitsAt = new Map(
    [...drawn].map(([place, lots]) => {
      const count = Math.max(fewest, distinctHits(lots).length);
      return [place, new Set(distinctHits(all.get(place)).slice(0, count))];
    }),
  );
  return probes.flatMap(({ origin, hit, secondHit }, place) => {
    const hits = hitsAt.get(origin.join());
    return hits?.has(hit) && hits.has(secondHit) ? place : [];
  });
}
