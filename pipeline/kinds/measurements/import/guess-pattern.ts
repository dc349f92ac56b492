/** The pattern that a file of one configuration seems to belong to, by the files beside it. */
import { matchPattern } from '../../../plan/pattern.js';

const PREFIXES = { source: /(^|[^a-z])(t|t0_|ts|tsrc|src|s)_?$/i, replica: /(^|[^a-z])(r|rep|replica)_?$/i };

/** Undefined where no number in its path can be varied to give other files. */
export function guessPattern(folder: string, path: string): string | undefined {
  // Numbers have the odd places. Those that are part of a mass or an extent, such as 0.03 and 16x32, stay.
  let parts = path.split(/(\d+)/);
  const name = path.lastIndexOf('/', path.lastIndexOf('/') - 1);
  const before = (k: number) => parts.slice(0, k).join('');
  const places = [...parts.keys()].filter(
    (k) =>
      k % 2 &&
      before(k).length > name &&
      !/((^|[^a-z])(m|k|b|p|mass|kappa|beta)_?-?(\d+[.p])?|\dx|\.h|\.hdf)$/i.test(before(k)),
  );
  const count = (some: string[]) => matchPattern(folder, some.join('')).length;
  const roleOf = (k: number) => Object.entries(PREFIXES).find(([, prefix]) => prefix.test(parts[k - 1]))?.[0];
  for (const k of places) {
    const role = roleOf(k);
    if (role && !parts.includes(`{${role}}`)) parts = parts.with(k, `{${role}}`);
  }
  const [best] = places
    .filter((k) => !roleOf(k))
    .map((k) => parts.map((part, j) => (j === k || (places.includes(j) && part === parts[k]) ? '{trajectory}' : part)))
    .map((some) => ({ some, count: count(some) }))
    .reverse()
    .sort((a, b) => b.count - a.count);
  if (!best || best.count <= count(parts)) return undefined;
  // A placeholder that only ever has one value says nothing.
  const original = path.split(/(\d+)/);
  return places
    .filter((k) => roleOf(k))
    .reduce(
      (some, k) => (count(some.with(k, original[k])) === best.count ? some.with(k, original[k]) : some),
      best.some,
    )
    .join('');
}
