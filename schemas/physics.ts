/** The physical parameters that both studies and stages take, with their allowed ranges. */
import { z } from 'zod';

/** The fifth dimension is inverted by a series that converges for |m| ≤ 1, 0 < M₅ < 3 and 0 ≤ c ≤ b. */
export const quarkMass = z.number().min(-1).max(1);

export const fermionAction = z.object({
  ls: z.int().min(2).max(128).multipleOf(2),
  m5: z.number().gt(0).lt(3),
  b: z.number().positive(),
  c: z.number().nonnegative(),
});
export type FermionAction = z.infer<typeof fermionAction>;

/** Whether a propagator is kept in 32 or in 64 bits a number. */
export const storage = z.enum(['single', 'double']);
export type Storage = z.infer<typeof storage>;

export const gaugeAction = z.enum(['wilson', 'iwasaki', 'dbw2']);
export type GaugeAction = z.infer<typeof gaugeAction>;

/** The gauge that a configuration is fixed to before quarks are solved on it. */
export type Gauge = 'none' | FixedGauge;
export type FixedGauge = 'Coulomb' | 'Landau';
