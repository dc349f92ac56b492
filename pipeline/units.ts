/** Sizes, times and counts as people read and type them. */

const PREFIXES = ['', 'k', 'M', 'G', 'T', 'P'];

/** Bytes in `500M`, `1.5 GB` (powers of 1000) or `2GiB` (powers of 1024); undefined if the text is not a size. */
export function parseSize(text: string): number | undefined {
  const match = /^(\d+\.?\d*|\.\d+)\s*(?:([kmgtp])(i)?)?b?$/i.exec(text.trim());
  if (!match) return undefined;
  const power = PREFIXES.findIndex((prefix) => prefix.toLowerCase() === (match[2] ?? '').toLowerCase());
  return Math.round(Number(match[1]) * (match[3] ? 1024 : 1000) ** power);
}

const SECONDS = new Map([
  ...['s', 'sec', 'second'].map((unit) => [unit, 1] as const),
  ...['min', 'minute'].map((unit) => [unit, 60] as const),
  ...['h', 'hour'].map((unit) => [unit, 3600] as const),
  ...['d', 'day'].map((unit) => [unit, 86_400] as const),
  ...['w', 'week'].map((unit) => [unit, 7 * 86_400] as const),
  ...['mo', 'month'].map((unit) => [unit, 30 * 86_400] as const),
  ...['y', 'year'].map((unit) => [unit, 365 * 86_400] as const),
]);

/** Seconds in `30d`, `12 hours` or `0`. Undefined for any other number without a unit, and for `6m` (minutes or months?). */
export function parseDuration(text: string): number | undefined {
  const [, number, unit] = /^(\d+\.?\d*|\.\d+)\s*([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  if (number === undefined) return undefined;
  const seconds = SECONDS.get(unit) ?? SECONDS.get(unit.replace(/(?<=...)s$/, ''));
  if (Number(number) === 0 && !unit) return 0;
  return seconds && Number(number) * seconds;
}

export function formatSize(bytes: number): string {
  let power = 0;
  while (power < PREFIXES.length - 1 && bytes >= 999.5 * 1000 ** power) power++;
  const amount = bytes / 1000 ** power;
  return `${amount.toFixed(power > 0 && amount < 9.95 ? 1 : 0)} ${PREFIXES[power]}B`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 9.95) return `${seconds.toFixed(1)} s`;
  if (seconds < 100) return `${Math.round(seconds)} s`;
  if (seconds < 6000) return `${Math.round(seconds / 60)} min`;
  if (seconds < 2 * 86400) return `${(seconds / 3600).toFixed(1)} h`;
  return `${(seconds / 86400).toFixed(1)} days`;
}

export const counted = (count: number, one: string, several = `${one}s`) => `${count} ${count === 1 ? one : several}`;
