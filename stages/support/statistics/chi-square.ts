/** The chance of a χ² at least this large: 1 − P(dof/2, χ²/2), with P the series of the incomplete gamma function. */
export function pValue(chi2: number, dof: number): number {
  const [a, x] = [dof / 2, chi2 / 2];
  if (x > a + 20 * Math.sqrt(a) + 50) return 0;
  let logGamma = dof % 2 ? Math.log(Math.PI) / 2 : 0;
  for (let factor = a; factor > 0; factor--) logGamma += Math.log(factor);
  let below = 0;
  let term = Math.exp(a * Math.log(x) - x - logGamma);
  for (let n = 1; term > 1e-17 * below; n++) {
    below += term;
    term *= x / (a + n);
  }
  return Math.max(0, 1 - below);
}
