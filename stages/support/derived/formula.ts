/** A formula as plain data, its value and its derivatives. It is looked at step by step, and never run as code. */
import { z } from 'zod';
import { power, square } from '../powers.js';
import { besselK } from './bessel.js';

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
  besselK,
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

export const operandCount = (operation: string) => OPERATIONS[operation].length;

/** In postfix order: numbers, variables by their place, and operations on what came before them. */
export const formula = z.array(z.union([z.number(), z.object({ variable: z.int() }), z.enum(Object.keys(OPERATIONS))]));
export type Formula = z.infer<typeof formula>;

export const usesVariable = (steps: Formula, variable: number) =>
  steps.some((step) => typeof step === 'object' && step.variable === variable);

/** The formula with each of its variables replaced by a formula. */
export const substitute = (steps: Formula, variables: Formula[]): Formula =>
  steps.flatMap((step) => (typeof step === 'object' ? variables[step.variable] : [step]));

/** The value, and its derivative by each variable. The chain rule is applied backwards, from the last step to the first. */
export function differentiate(steps: Formula, at: ArrayLike<number>): { value: number; gradient: Float64Array } {
  const values: number[] = [];
  /** For each operation, the steps that gave its operands, and its derivatives by those. */
  const links: { operands: number[]; partials: number[] }[] = [];
  const stack: number[] = [];
  for (const [place, step] of steps.entries()) {
    if (typeof step === 'string') {
      const operands = stack.splice(-operandCount(step));
      const [value, ...partials] = OPERATIONS[step](...operands.map((operand) => values[operand]));
      values[place] = value;
      links[place] = { operands, partials };
    } else values[place] = typeof step === 'number' ? step : at[step.variable];
    stack.push(place);
  }
  const last = steps.length - 1;
  const byStep = new Float64Array(steps.length).with(last, 1);
  const gradient = new Float64Array(at.length);
  for (let place = last; place >= 0; place--) {
    const step = steps[place];
    // A step that has no effect adds nothing, even where its own derivative is infinite.
    if (byStep[place] === 0) continue;
    if (typeof step === 'object') gradient[step.variable] += byStep[place];
    links[place]?.operands.forEach((operand, k) => (byStep[operand] = byStep[place] * links[place].partials[k]));
  }
  return { value: values[last], gradient };
}

export function evaluate(steps: Formula, at: ArrayLike<number>): number {
  const stack: number[] = [];
  for (const step of steps) {
    if (typeof step === 'string') stack.push(OPERATIONS[step](...stack.splice(-operandCount(step)))[0]);
    else stack.push(typeof step === 'number' ? step : at[step.variable]);
  }
  return stack[0];
}
