/** The energies and momenta of the two mesons, and what follows from them alone. */
import type { SpatialVector } from '../../../schemas/lattice.js';
import { square } from '../../support/powers.js';
import { combine, dot, sum, type Sampled } from '../../support/statistics/resampling.js';

export interface Pair<Value> {
  initial: Value;
  final: Value;
}

export const bothOf = <Value>(of: (role: 'initial' | 'final') => Value): Pair<Value> => ({
  initial: of('initial'),
  final: of('final'),
});

export const moves = (momentum: SpatialVector) => momentum.some(Boolean);

/** E = √(m² + p²). */
export const dispersion = (mass: Sampled, p: SpatialVector): Sampled =>
  moves(p) ? mass.map((m) => Math.sqrt(m * m + dot(p, p))) : mass;

/** The energy of a free boson on the lattice: cosh E = cosh m + Σ_j (1 − cos p_j). */
const latticeEnergy = (m: number, p: SpatialVector) => Math.acosh(Math.cosh(m) + sum(p.map((pj) => 1 - Math.cos(pj))));

export const latticeDispersion = (mass: Sampled, p: SpatialVector): Sampled =>
  moves(p) ? mass.map((m) => latticeEnergy(m, p)) : mass;

/** The squared speed of light, c² = (E² − m²) / p², which is 1 in the continuum. NaN at rest. */
export const speedSquared = (energy: Sampled, mass: Sampled, p: SpatialVector): Sampled =>
  combine((E, m) => (moves(p) ? (E * E - m * m) / dot(p, p) : NaN), energy, mass);

/** q² = (E_i − E_f)² − (p_i − p_f)². */
export function momentumTransfer(energies: Pair<Sampled>, momenta: Pair<SpatialVector>): Sampled {
  const q = momenta.initial.map((p, j) => p - momenta.final[j]);
  return combine((Ei, Ef) => square(Ei - Ef) - dot(q, q), energies.initial, energies.final);
}

/**
 * The twist θ = p L / 2π that gives q² = 0 to a meson with E² = m² + c² p², while the other, of mass M, rests. Then
 * E = M ± p, with the sign of m − M, so p solves (1 − c²) p² ± 2 M p + M² − m² = 0. For c² = 1, p = |m² − M²| / 2M.
 */
export function twistForZero(mass: Sampled, resting: Sampled, speed2: Sampled, L: number): Sampled {
  const twist = (m: number, M: number, c2: number) => {
    const splitting = m * m - M * M;
    const p = Math.abs(splitting) / (M + Math.sqrt(M * M + (1 - c2) * splitting));
    return (p * L) / (2 * Math.PI);
  };
  return combine(twist, mass, resting, speed2);
}

/** Enough halvings to narrow an interval to the precision of a double. */
const BISECTIONS = 60;

/**
 * The twist that gives q² = 0 to a meson with the lattice dispersion relation, while the other, of mass M, rests.
 * E changes more slowly than p, so E = M ± p has one solution, which lies below twice that of the continuum.
 */
export function latticeTwistForZero(mass: Sampled, resting: Sampled, L: number): Sampled {
  const twist = (m: number, M: number) => {
    let low = 0;
    let high = Math.abs(m * m - M * M) / M;
    for (let step = 0; step < BISECTIONS; step++) {
      const p = (low + high) / 2;
      const energyGap = Math.sign(m - M) * (latticeEnergy(m, [p, 0, 0]) - M);
      if (energyGap > p) low = p;
      else high = p;
    }
    return (high * L) / (2 * Math.PI);
  };
  return combine(twist, mass, resting);
}

/** f₀ = f₊ + q² f₋ / (m_i² − m_f²). */
export const scalarFormFactor = (plus: Sampled, minus: Sampled, q2: Sampled, masses: Pair<Sampled>): Sampled =>
  combine((fp, fm, q2, mi, mf) => fp + (q2 * fm) / (mi * mi - mf * mf), plus, minus, q2, masses.initial, masses.final);

/** One matrix element, divided by E_i + E_f, as a combination of the form factors: value = plus · f₊ + minus · f₋. */
export interface Equation {
  value: Sampled;
  plus: Sampled;
  minus: Sampled;
  weight: number;
}

/** f₊ and f₋ by weighted least squares, on each sample. NaN where the equations do not tell them apart. */
export function solveFormFactors(equations: Equation[]): { fPlus: Sampled; fMinus: Sampled } {
  const total = (a: 'plus' | 'minus', b: 'plus' | 'minus' | 'value') =>
    equations[0].value.map((_, k) => equations.reduce((sum, row) => sum + row.weight * row[a][k] * row[b][k], 0));
  const normal = [total('plus', 'plus'), total('plus', 'minus'), total('minus', 'minus')];
  const sides = [total('plus', 'value'), total('minus', 'value')];
  const determinant = (pp: number, pm: number, mm: number) =>
    pp * mm - pm * pm > 1e-12 * pp * mm ? pp * mm - pm * pm : NaN;
  return {
    fPlus: combine((pp, pm, mm, p, m) => (mm * p - pm * m) / determinant(pp, pm, mm), ...normal, ...sides),
    fMinus: combine((pp, pm, mm, p, m) => (pp * m - pm * p) / determinant(pp, pm, mm), ...normal, ...sides),
  };
}
