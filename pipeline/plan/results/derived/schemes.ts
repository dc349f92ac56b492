/** Keeps a renormalisation factor of one scheme from being multiplied by the conversion of another. */
import type { Entry } from '../entry.js';
import type { Schemes, Used } from '../origin.js';

/** The schemes of a number that is made of these. Refuses it if none of its conversions fits any of its factors. */
export function combinedSchemes(entry: Entry, uses: Used[]): Schemes {
  const all = uses.map(({ origin, path }) => origin.schemesOf?.(path) ?? {});
  const factors = [...new Set(all.flatMap((one) => one.factors ?? []))];
  const conversions = [...new Set(all.flatMap((one) => one.conversions ?? []))];
  if (factors.length > 0 && conversions.length > 0 && !conversions.some((scheme) => factors.includes(scheme)))
    entry.refuse(
      [],
      `this combines a factor in the ${factors[0]} scheme with a matching from the ${conversions[0]} scheme; ` +
        'give both the same scheme, by one variable if a variant changes it',
    );
  return { factors, conversions };
}
