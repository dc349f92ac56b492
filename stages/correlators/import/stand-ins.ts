/**
 * Rows that stand in for a table of means and errors. Row r has μ ± σ √(N − 1) on each slice, with the signs of a column
 * of the Hadamard matrix of order N. So the rows have the table's means and errors exactly, and no correlations.
 */
import { Failure } from '../../../schemas/errors.js';
import { oddOneOut, type Sample } from '../../support/formats/correlators/sample.js';
import type { Series } from './series.js';

const FEWEST_ROWS = 32;
const MOST_MEANS = 2047;
const MOST_CORRELATORS = 128;

function hadamard(row: number, column: number): number {
  let sign = 1;
  for (let bits = row & column; bits > 0; bits &= bits - 1) sign = -sign;
  return sign;
}

export function requireMeansAlone(samples: Sample[], all: Series[]): void {
  const { odd } = oddOneOut(samples, ({ errors }) => Boolean(errors));
  const second = odd ?? all.find((series) => series.samples.length > 1)?.samples[1];
  if (second) throw new Failure(`${second.where}: means and errors cannot be joined with other tables or with samples`);
}

export function standInsFor(all: Series[], T: number, sourceTime = 0): Sample[] {
  const count = all.reduce((total, { length }) => total + length, 0);
  if (count > MOST_MEANS || all.length > MOST_CORRELATORS) {
    throw new Failure(
      `this is past the limit of ${MOST_MEANS} means and errors, in ${MOST_CORRELATORS} correlators; choose fewer with tag`,
    );
  }
  let rows = FEWEST_ROWS;
  while (rows <= count) rows *= 2;
  let column = 0;
  return all.flatMap(({ firstTime, length, samples: [{ channel, where, re, errors = [] }] }) => {
    const terms: { column: number; size: number }[] = [];
    for (let k = 0; k < length; k++) {
      // In a table that is symmetrised already, C(T − t) is no second measurement: folding must not shrink its error.
      const mirror = ((2 * sourceTime + 2 * T - firstTime - k) % T) - firstTime;
      const copied = mirror >= 0 && mirror < k && Math.abs(Math.abs(re[k]) - Math.abs(re[mirror])) <= 1e-4 * errors[k];
      const size = errors[k] * Math.sqrt(rows - 1);
      if (copied) terms.push({ column: terms[mirror].column, size: re[k] * re[mirror] < 0 ? -size : size });
      else terms.push({ column: ++column, size });
    }
    return Array.from({ length: rows }, (_, row) => ({
      channel,
      where,
      firstTime,
      re: terms.map((term, k) => re[k] + term.size * hadamard(row, term.column)),
    }));
  });
}
