/** The conversion from RI/SMOM in Landau gauge to MS-bar NDR at one scale: 1 + c₁ h + c₂ h², with h = α_s / 4π. */
import type { Scheme } from '../../../schemas/results/scheme.js';
import { polynomial } from './running.js';

interface Coefficients {
  /** c₁ and c₂, each as a polynomial in the number of flavours. */
  mass: number[][];
  tensor: number[][];
  /** c₁ of the five operators, in the scheme of Buras, Misiak and Urban. The first is the operator of B_K. */
  operators: number[][];
}

const COEFFICIENTS: Record<Scheme, Coefficients> = {
  gamma: {
    mass: [[-1.978852189], [-55.03243483, 6.161687618]],
    tensor: [[1.11816038], [-8.607630493, 1.95513044]],
    operators: [
      [8 * Math.LN2 - 16 / 3, 0, 0, 0, 0],
      [0, 0.043189, 0.259133, 0, 0],
      [0, 0.806853, 4.495606, 0, 0],
      [0, 0, 0, 1.026125, 0.495777],
      [0, 0, 0, -2.877725, 5.737215],
    ],
  },
  qslash: {
    mass: [[-0.645518856], [-22.60768757, 4.01353947]],
    tensor: [[-0.21517295], [-43.38395007, 4.10327859]],
    operators: [
      [8 * Math.LN2 - 6, 0, 0, 0, 0],
      [0, 0.043189, 0.259133, 0, 0],
      [0, 0.306853, 1.495606, 0, 0],
      [0, 0, 0, -1.869813, 0.572201],
      [0, 0, 0, -4.024082, 3.452668],
    ],
  },
};

export const CONVERSION_LOOPS = { mass: 2, tensor: 2, operators: 1 };

export function conversion(scheme: Scheme, alphaS: number, flavours: number) {
  const h = alphaS / (4 * Math.PI);
  const { mass, tensor, operators } = COEFFICIENTS[scheme];
  const series = (orders: number[][]) => polynomial([1, ...orders.map((order) => polynomial(order, flavours))], h);
  return {
    mass: series(mass),
    tensor: series(tensor),
    operators: operators.map((row, i) => row.map((c, j) => Number(i === j) + c * h)),
  };
}
