/** The domain-wall operator as its formula reads, with dense matrices: slow, and independent of the solver. */
import { coordinateOf, siteAt, volume } from '../../dist/stages/support/lattice/geometry.js';

const O = [0, 0];
const I = [1, 0];
const J = [0, 1];
const M = [-1, 0];
const N = [0, -1]; // prettier-ignore

// prettier-ignore
const GAMMA = [
  [[O, O, O, J], [O, O, J, O], [O, N, O, O], [N, O, O, O]],
  [[O, O, O, M], [O, O, I, O], [O, I, O, O], [M, O, O, O]],
  [[O, O, J, O], [O, O, O, N], [N, O, O, O], [O, J, O, O]],
  [[O, O, I, O], [O, O, O, I], [I, O, O, O], [O, I, O, O]],
];

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];

/** D_W ψ = (4 − M₅) ψ − ½ Σ [(1 − γ) U ψ(x + μ) + (1 + γ) U† ψ(x − μ)] */
export function wilson({ lattice, links }, { action, twist, boundary }, psi) {
  const out = psi.map((part) => (4 - action.m5) * part);
  for (let site = 0; site < volume(lattice); site++)
    for (let mu = 0; mu < 4; mu++)
      for (const sign of [1, -1]) {
        const other = siteAt(
          lattice,
          coordinateOf(lattice, site).map((x, nu) => x + (nu === mu ? sign : 0)),
        );
        const start = sign > 0 ? site : other;
        const wraps = boundary === 'antiperiodic' && coordinateOf(lattice, start)[3] === lattice[3] - 1;
        const angle = mu < 3 ? (2 * Math.PI * twist[mu]) / lattice[mu] : wraps ? Math.PI : 0;
        const phase = [Math.cos(angle), sign * Math.sin(angle)];
        for (let a = 0; a < 3; a++)
          for (let b = 0; b < 3; b++) {
            const at = 18 * (4 * start + mu) + (sign > 0 ? 6 * a + 2 * b : 6 * b + 2 * a);
            const link = times(phase, [links[at], sign * links[at + 1]]);
            for (let beta = 0; beta < 4; beta++) {
              const from = 24 * other + 6 * beta + 2 * b;
              const [re, im] = times(link, [psi[from], psi[from + 1]]);
              for (let alpha = 0; alpha < 4; alpha++) {
                const x = Number(alpha === beta) - sign * GAMMA[mu][alpha][beta][0];
                const y = -sign * GAMMA[mu][alpha][beta][1];
                out[24 * site + 6 * alpha + 2 * a] -= (x * re - y * im) / 2;
                out[24 * site + 6 * alpha + 2 * a + 1] -= (x * im + y * re) / 2;
              }
            }
          }
      }
  return out;
}

const isPlus = (n) => n % 24 < 12;

/** (D ψ)_s = (b D_W + 1) ψ_s + (c D_W − 1)(P₋ ψ_{s+1} + P₊ ψ_{s−1}), for ψ as a list of Ls fields. */
export function domainWall(field, quark, psi) {
  const { ls, b, c } = quark.action;
  const at = (s, n) => (s < 0 || s >= ls ? -quark.mass : 1) * psi[(s + ls) % ls][n];
  return psi.map((own, s) => {
    const beside = own.map((_, n) => at(isPlus(n) ? s - 1 : s + 1, n));
    const hopped = wilson(
      field,
      quark,
      own.map((part, n) => b * part + c * beside[n]),
    );
    return hopped.map((part, n) => part + own[n] - beside[n]);
  });
}

/** (1 − c D_W) P₊ η at s = 0 and (1 − c D_W) P₋ η at s = Ls − 1 */
export function fiveDimensionalSource(field, quark, eta) {
  const { ls, c } = quark.action;
  return Array.from({ length: ls }, (_, s) => {
    const wall = eta.map((part, n) => (s === (isPlus(n) ? 0 : ls - 1) ? part : 0));
    return s === 0 || s === ls - 1 ? wilson(field, quark, wall).map((part, n) => wall[n] - c * part) : wall;
  });
}

/** |b − D ψ| / |b| */
export function plainResidual(field, quark, eta, psi) {
  const source = fiveDimensionalSource(field, quark, eta);
  const image = domainWall(field, quark, psi);
  const norm = (fields) => fields.reduce((sum, f) => f.reduce((inner, part) => inner + part * part, sum), 0);
  return Math.sqrt(norm(source.map((f, s) => f.map((part, n) => part - image[s][n]))) / norm(source));
}
