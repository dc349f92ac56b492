/** A formula as plain data, its value and its derivatives. It is looked at step by step, and never run as code. */
import { z } from 'zod';
import { power, square } from '../powers.js';

/** Each gives its value, and then its derivative by each argument. */
type Operation = (...x: number[]) => number[];

export const FUNCTIONS = {
  sqrt: (x) => [Math.sqrt(x), 0.5 / Math.sqrt(x)],
  cbrt: (x) => [Math.cbrt(x), 1 / (3 * square(Math.cbrt(x)))],
  exp: (x) => [Math.exp(x), Math.exp(x)],
  log: (x) => [Math.log(x), 1 / x],
  ln: (x) => [Math.log(x), 1 / x],
  log10: (x) => [Math.log10(x), Math.LOG10E / x],
  log2: (x) => [Math.log2(x), Math.LOG2E / x],
  abs: (x) => [Math.abs(x), x < 0 ? -1 : 1],
  sin: (x) => [Math.sin(x), Math.cos(x)],
  cos: (x) => [Math.cos(x), -Math.sin(x)],
  tan: (x) => [Math.tan(x), 1 / square(Math.cos(x))],
  asin: (x) => [Math.asin(x), 1 / Math.sqrt(1 - x * x)],
  acos: (x) => [Math.acos(x), -1 / Math.sqrt(1 - x * x)],
  atan: (x) => [Math.atan(x), 1 / (1 + x * x)],
  sinh: (x) => [Math.sinh(x), Math.cosh(x)],
  cosh: (x) => [Math.cosh(x), Math.sinh(x)],
  tanh: (x) => [Math.tanh(x), 1 / square(Math.cosh(x))],
  asinh: (x) => [Math.asinh(x), 1 / Math.sqrt(x * x + 1)],
  acosh: (x) => [Math.acosh(x), 1 / Math.sqrt(x * x - 1)],
  atanh: (x) => [Math.atanh(x), 1 / (1 - x * x)],
  atan2: (y, x) => [Math.atan2(y, x), x / (x * x + y * y), -y / (x * x + y * y)],
  pow: (x, y) => [power(x, y), y && y * power(x, y - 1), x && power(x, y) * Math.log(x)],
  min: (x, y) => (y < x ? [y, 0, 1] : [x + 0 * y, 1, 0]),
  max: (x, y) => (y > x ? [y, 0, 1] : [x + 0 * y, 1, 0]),
} satisfies Record<string, Operation>;

const OPERATIONS: Record<string, Operation> = {
  ...FUNCTIONS,
  negate: (x) => [-x, -1],
  '+': (x, y) => [x + y, 1, 1],
  '-': (x, y) => [x - y, 1, -1],
  '*': (x, y) => [x * y, y, x],
  '/': (x, y) => [x / y, 1 / y, -x / y / y],
  '^': FUNCTIONS.pow,
};

/** In postfix order: numbers, variables by their place, and operations on what came before them. */
export const formula = z.array(z.union([z.number(), z.object({ variable: z.int() }), z.enum(Object.keys(OPERATIONS))]));
export type Formula = z.infer<typeof formula>;

/** A value, and its derivative by each variable. */
export interface Slope {
  value: number;
  gradient: number[];
}

/** Each number as a function of all. */
export const variablesAt = (values: number[]): Slope[] =>
  values.map((value, variable) => ({ value, gradient: values.map((_, k) => Number(k === variable)) }));

/** By the chain rule, where the variables are themselves functions. */
export function compose(steps: Formula, variables: Slope[]): Slope {
  const flat = variables[0]?.gradient.map(() => 0) ?? [];
  const stack: Slope[] = [];
  for (const step of steps) {
    if (typeof step === 'number') stack.push({ value: step, gradient: flat });
    else if (typeof step === 'object') stack.push(variables[step.variable]);
    else {
      const operands = stack.splice(-OPERATIONS[step].length);
      const [value, ...partials] = OPERATIONS[step](...operands.map((operand) => operand.value));
      const gradient = [...flat];
      // An operand that stays put adds nothing, even where the operation has no derivative by it, as in (−2)^2.
      operands.forEach((operand, j) =>
        operand.gradient.forEach((slope, k) => (gradient[k] += slope && slope * partials[j])),
      );
      stack.push({ value, gradient });
    }
  }
  return stack[0];
}

export const differentiate = (steps: Formula, at: number[]) => compose(steps, variablesAt(at));

export function evaluate(steps: Formula, at: ArrayLike<number>): number {
  const stack: number[] = [];
  for (const step of steps) {
    if (typeof step === 'string') stack.push(OPERATIONS[step](...stack.splice(-OPERATIONS[step].length))[0]);
    else stack.push(typeof step === 'number' ? step : at[step.variable]);
  }
  return stack[0];
}
