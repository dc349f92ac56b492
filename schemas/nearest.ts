/** Suggestions for a mistyped word. */

/** The number of insertions, deletions, replacements and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const d = Array.from({ length: a.length + 1 }, (_, i) => Array.from({ length: b.length + 1 }, (_, j) => i + j));
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      d[i][j] = Math.min(d[i - 1][j] + 1, d[i][j - 1] + 1, d[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1])
        d[i][j] = Math.min(d[i][j], d[i - 2][j - 2] + 1);
    }
  }
  return d[a.length][b.length];
}

/** The candidate that `word` most likely stands for, if any is close. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const typed = word.trim().toLowerCase().slice(0, 64);
  let best: string | undefined;
  let least = Math.max(1, Math.floor(0.4 * typed.length)) + 0.5;
  for (const candidate of candidates) {
    const known = candidate.toLowerCase().slice(0, 64);
    const distance = editDistance(typed, known);
    const isPrefix = Math.min(typed.length, known.length) >= 3 && (known.startsWith(typed) || typed.startsWith(known));
    const score = isPrefix ? Math.min(distance, 1.25) : distance;
    if (score >= least) continue;
    best = candidate;
    least = score;
  }
  return best;
}

/** The end of a message about a wrong word: `; did you mean x? Allowed: x, y`. */
export function suggest(word: string, candidates: readonly string[], heading = 'Allowed'): string {
  const guess = nearest(word, candidates);
  const listed = candidates.length > 40 ? [...candidates.slice(0, 40), '…'] : candidates;
  return `${guess === undefined ? '.' : `; did you mean ${guess}?`} ${heading}: ${listed.join(', ') || 'none'}`;
}
