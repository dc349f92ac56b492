/** Finds gauge files that hold the same field, which would count twice and make errors too small. */
import { z } from 'zod';
import { firstFew } from '../../plan/numbered-files.js';
import type { CacheState } from '../cache-state.js';
import { isGaugeField, readsFiles } from '../../plan/nodes.js';

/** Wide enough for a 32-bit copy of a 64-bit field. Different fields never agree this well in all six planes. */
const TOLERANCE = 1e-7;

const means = z.object({
  plaquette: z.number(),
  plaquetteByPlane: z.record(z.string(), z.number()),
  linkTrace: z.number(),
});

export function repeatedFields(cache: CacheState): string[] {
  const fields = cache.graph.nodes
    .filter((node) => isGaugeField(node) && readsFiles(node) && cache.output(node))
    .flatMap((node) => {
      const notes = means.safeParse(cache.record(node)?.notes).data;
      return notes ? { node, ...notes } : [];
    })
    .sort((a, b) => a.plaquette - b.plaquette);
  const near = (a: number, b: number) => Math.abs(a - b) < TOLERANCE;
  const pairs = fields.flatMap((field, place) => {
    // The fields are sorted by plaquette, so only the neighbours of a field can be the same.
    for (let k = place - 1; k >= 0 && near(fields[k].plaquette, field.plaquette); k--) {
      const other = fields[k];
      const planes = Object.entries(field.plaquetteByPlane);
      const isSame = planes.every(([plane, value]) => near(value, other.plaquetteByPlane[plane]));
      if (!isSame || other.node.study !== field.node.study) continue;
      const [first, second] = [other.node, field.node].sort((a, b) => a.id - b.id);
      const how = near(other.linkTrace, field.linkTrace) ? '' : ' (in another gauge)';
      return `${first.label} and ${second.label}${how}`;
    }
    return [];
  });
  if (pairs.length === 0) return [];
  return [
    `duplicate gauge files hold the same links, so errors will be too small: ${firstFew(pairs)}; keep one of each`,
  ];
}
