/** A model that has only the square of a coordinate is plotted against that square. */
import { operandCount, type Formula } from '../../../../stages/support/derived/formula.js';

/** How a part of a formula depends on the variable x: not at all, through x² alone, as x times that, or otherwise. */
type Parity = 'free' | 'even' | 'odd' | 'mixed';

/** `last` is the step just before the operation, which is the exponent of a power if that is a plain number. */
function parityOf(operation: string, operands: Parity[], last: Formula[number]): Parity {
  const odd = operands.filter((parity) => parity === 'odd').length;
  if (operands.includes('mixed')) return 'mixed';
  if (odd === 0) return operands.includes('even') ? 'even' : 'free';
  if (['*', '/', 'negate'].includes(operation)) return odd === 2 ? 'even' : 'odd';
  const isEvenPower = ['^', 'pow'].includes(operation) && typeof last === 'number' && last % 2 === 0;
  return isEvenPower ? 'even' : 'mixed';
}

/** True of `c * x^2`, `c * x * x` and `(x / r)^2 + x^4`. */
export function hasOnlySquare(steps: Formula, variable: number): boolean {
  const stack: Parity[] = [];
  for (const [k, step] of steps.entries()) {
    if (typeof step === 'string') stack.push(parityOf(step, stack.splice(-operandCount(step)), steps[k - 1]));
    else stack.push(typeof step === 'object' && step.variable === variable ? 'odd' : 'free');
  }
  return stack[0] === 'even';
}

/** The label of the square: `a² [fm²]` for `a [fm]`, `GeV^-2` for `GeV^-1`, and `(m_π L)²` for `m_π L`. */
export function squared(label: string): string {
  const [, quantity, unit] = /^(.+) \[([^[\]]+)\]$/.exec(label) ?? [];
  if (unit) return `${squared(quantity)} [${squared(unit)}]`;
  const [, symbol, power] = /^([\p{L}\p{M}\d₀-₉_]+(?:\{[^{}]*\})?)(?:\^(-?\d+))?$/u.exec(label) ?? [];
  if (!symbol) return `(${label})²`;
  return power ? `${symbol}^${2 * Number(power)}` : `${symbol}²`;
}
