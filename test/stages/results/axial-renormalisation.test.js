import test from 'ava';
import { contractMeson } from '../../../dist/stages/correlators/meson.js';
import { axialRenormalisation } from '../../../dist/stages/results/axial-renormalisation.js';
import { estimate } from '../../../dist/stages/support/analysis/estimator.js';
import { unitField } from '../../../dist/stages/support/data/gauge-field.js';
import { openMachine } from '../../../dist/stages/support/kernels/machine.js';
import { near } from '../../support/model.js';
import { wilson } from '../../support/plain-operator.js';
import { noise, noisyField, quarkWith, solveOn } from '../../support/solver.js';

const SLICE = 8 * 24;
const channels = ['pseudoscalar', 'midpoint', 'GammaTGamma5/Gamma5'];
const isPlus = (n) => n % 24 < 12;

let machine;
test.before(async () => (machine = await openMachine({ backend: 'auto', threads: 1 })));
test.after.always(() => machine.close());

/** From one source on t = 0: the 5D solutions, the three channels, and Z_A on any one slice. */
async function solved(field, quarks, eta) {
  const { lattice } = field;
  const half = quarks[0].action.ls / 2;
  const solutions = [];
  for (const quark of quarks) solutions.push(await solveOn(machine, field, quark, eta));
  const [quark, antiquark] = solutions.map(({ quark, psi }) => [
    { lattice, quark, midpoint: quark.map((_, n) => psi[isPlus(n) ? half - 1 : half][n]) },
  ]);
  const atRest = { origin: [0, 0, 0, 0], momentum: [0, 0, 0], channels };
  const { values } = await contractMeson.run(atRest, { quark, antiquark }, { machine: async () => machine });
  const data = {
    trajectories: [0, 1],
    size: 1,
    channels,
    T: lattice[3],
    values: Float64Array.of(...values, ...values),
  };
  const params = { correlated: false, quarkMasses: quarks[0].mass + quarks[1].mass };
  return {
    solutions,
    values,
    ZA: (t) => estimate(axialRenormalisation, { ...params, range: [t, t] }, [data]).value.value,
  };
}

/** χ_s = b ψ_s + c (P₋ ψ_{s+1} + P₊ ψ_{s−1}), on which D_W acts. The source's term c D_W η is taken into it. */
function hopping({ action: { ls, b, c }, mass }, psi, eta) {
  const beside = (s, n) => (s >= 0 && s < ls ? psi[s][n] : (eta[n] ?? 0) - mass * psi[(s + ls) % ls][n]);
  return psi.map((own, s) => own.map((x, n) => b * x + c * beside(isPlus(n) ? s - 1 : s + 1, n)));
}

/** The axial current through the links from t to t + 1: the vector current of each s, with the sign of its half. */
function flux(field, quark, [chi, other], t) {
  const { ls, b, c } = quark.action;
  const onSlice = (psi, time) => psi.map((x, n) => (Math.floor(n / SLICE) === time % field.lattice[3] ? x : 0));
  const hop = (s, from, to) =>
    onSlice(wilson(field, quark, onSlice(chi[s], from)), to).reduce(
      (sum, x, n) => sum + (isPlus(n) ? x : -x) * other[ls - 1 - s][n],
      0,
    );
  return (
    chi.reduce((sum, _, s) => sum + Math.sign(2 * s + 1 - ls) * (hop(s, t, t + 1) - hop(s, t + 1, t)), 0) / (b + c)
  );
}

for (const [name, action] of Object.entries({ Shamir: {}, Möbius: { b: 1.5, c: 0.5 } })) {
  test.serial(
    `${name}: the Ward identity gives the current of the 5D fields, with two masses and a twist`,
    async (t) => {
      const T = 8;
      const field = noisyField([2, 2, 2, 8]);
      const eta = noise(SLICE, 'source');
      const quarks = [0.1, 0.3].map((mass) => quarkWith({ mass, twist: [0.3, 0, 0], ...action }));
      const { solutions, values, ZA } = await solved(field, quarks, eta);
      const fields = solutions.map(({ psi }, k) => hopping(quarks[k], psi, eta));
      const through = Array.from({ length: T }, (_, time) => flux(field, quarks[0], fields, time));
      const A = (time) => (through[time] - through[T - 1 - time]) / 2;
      const L = (time) => (values[2 * (3 * T - time)] - values[2 * (2 * T + time)]) / 2;
      for (const time of [1, 2, 3])
        near(t, ZA(time) / ((A(time) + A(time - 1)) / (4 * L(time)) + A(time) / (L(time) + L(time + 1))), 1, 1e-7);
    },
  );
}

test.serial('with a long fifth dimension, a light free quark has Z_A = 1 / (M₅ (2 − M₅))', async (t) => {
  const quark = quarkWith({ mass: 1e-3, m5: 0.8, ls: 8 });
  const wall = Float64Array.from({ length: SLICE }, (_, n) => Number(n % 24 === 0));
  const { ZA } = await solved(unitField([2, 2, 2, 24]), [quark, quark], wall);
  near(t, ZA(8), 1 / 0.96, 2e-3);
});
