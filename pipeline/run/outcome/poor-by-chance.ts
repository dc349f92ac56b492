/** One sound fit in twenty has p < 0.05. In a study with many fits, their warnings would hide those that matter. */
import { chanceQuotedIn, POOR } from '../../../stages/support/analysis/quality.js';

/** With fewer fits than this, a poor one is rare enough to be worth its warning. */
const MANY_FITS = 10;

/** Chance explains a number of poor fits that is at most this many standard deviations above the expected number. */
const MOST_DEVIATIONS = 2.5;

const MOST_NAMED = 3;

/**
 * The warnings of poor fits that chance explains, among so many `fits`. A fit is not one of them if its p-value would be
 * rare even as the lowest of all (Bonferroni's rule). None is, if there are too many of them.
 */
export function poorByChance<Warning extends { message: string }>(warnings: Warning[], fits: number): Warning[] {
  if (fits < MANY_FITS) return [];
  const mild = warnings.filter(({ message }) => (chanceQuotedIn(message) ?? 0) >= POOR / fits);
  const expected = POOR * fits;
  const deviation = Math.sqrt(expected * (1 - POOR));
  return mild.length <= expected + MOST_DEVIATIONS * deviation ? mild : [];
}

/** `names` are those of the fits that are poor by chance. */
export function describeChance(names: string[], fits: number): string | undefined {
  if (names.length === 0) return undefined;
  const unnamed = names.length > MOST_NAMED ? ['the report has the others'] : [];
  const listed = [...names.slice(0, MOST_NAMED), ...unnamed].join('; ');
  return `chance can explain p < ${POOR} in ${names.length} of ${fits} fits: ${listed}`;
}
