/** With exact chiral symmetry and massless quarks, Λ_A = Λ_V, and the four-quark operators mix only within blocks. */
import { apply } from '../../support/observable/apply.js';
import { errorOf } from '../../support/observable/covariance.js';
import type { Observable } from '../../support/observable/observable.js';
import { FORBIDDEN } from './factors.js';

/** A breaking draws a warning if it is above this size, and above so many of its own errors. */
const BADLY_BROKEN = 0.02;
const SIGNIFICANT = 3;

const CURE = 'raise the momenta or ls, or lower the quark mass';

const isLarge = (breaking: Observable) =>
  Math.abs(breaking.value) > Math.max(BADLY_BROKEN, SIGNIFICANT * errorOf(breaking));

export function chiralityWarnings(lambdas: Record<string, Observable>): string[] {
  const warnings: string[] = [];
  const splitting = apply((A, V) => (2 * (A - V)) / (A + V), lambdas.LambdaA, lambdas.LambdaV);
  if (isLarge(splitting)) {
    const percent = (100 * Math.abs(splitting.value)).toFixed(1);
    warnings.push(`chiral symmetry is badly broken: Λ_A and Λ_V differ by ${percent}%; ${CURE}`);
  }
  const sizeOf = (name: string) => Math.abs(lambdas[name].value);
  const [largest] = FORBIDDEN.filter((name) => isLarge(lambdas[name])).sort((a, b) => sizeOf(b) - sizeOf(a));
  if (largest) {
    const entry = `${largest}, which chirality forbids, is ${lambdas[largest].value.toPrecision(2)}`;
    warnings.push(`chiral symmetry is badly broken: ${entry}, and the factors take it as zero; ${CURE}`);
  }
  return warnings;
}
