/**
 * The polynomial through the `count` values whose places in the list are nearest to `centre`, where value n belongs to
 * x = xs[n]. It gives its value and slope at any x, by Newton's divided differences.
 */
export function polynomialNear(xs: number[], values: number[], centre: number, count: number) {
  const first = Math.max(0, Math.min(values.length - count, Math.round(centre - (count - 1) / 2)));
  const terms = values.slice(first, first + count);
  for (let order = 1; order < terms.length; order++)
    for (let n = terms.length - 1; n >= order; n--)
      terms[n] = (terms[n] - terms[n - 1]) / (xs[first + n] - xs[first + n - order]);
  return (x: number) => {
    let value = 0;
    let slope = 0;
    for (let n = terms.length - 1; n >= 0; n--) {
      slope = slope * (x - xs[first + n]) + value;
      value = value * (x - xs[first + n]) + terms[n];
    }
    return { value, slope };
  };
}
