/** The kernel's diquarks, against the sum over permutations as docs/physics.md writes it. */
import test from 'ava';
import { contractBaryon } from '../../../dist/stages/correlators/baryon/index.js';
import { GAMMA, POWERS_OF_I, product } from '../../../dist/stages/support/lattice/gamma.js';
import { machineFor, runOn } from '../../support/gauge.js';
import { noise } from '../../support/solver.js';

/** Three sites fill no vector. */
const lattice = [3, 1, 1, 2];
const origin = [1, 0, 0, 1];
const momentum = [1, 0, 0];
const [a, b] = ['a', 'b'].map((name) =>
  Array.from({ length: 12 }, (_, column) => ({ lattice, quark: noise(6 * 24, name, column) })),
);

const PERMUTATIONS = ['012', '120', '201', '210', '021', '102'].map((order, k) => ({
  order: [...order].map(Number),
  sign: k < 3 ? 1 : -1,
}));
const SPINS = [0, 1, 2, 3];
const times = ([p, q], [r, s]) => [p * r - q * s, p * s + q * r];

function* termsAt(site, lines, permutations, K) {
  for (const D of SPINS)
    for (const A of [D, D ^ 2])
      for (const B of SPINS)
        for (const E of SPINS)
          for (const upper of PERMUTATIONS)
            for (const lower of PERMUTATIONS)
              for (const { order, sign } of permutations) {
                const sinks = [A, B, K.column[B]].map((spin, k) => 3 * spin + upper.order[k]);
                const sources = [D, E, K.column[E]].map((spin, k) => 3 * spin + lower.order[k]);
                const entries = lines.map((G, k) => G[sources[k]].quark.subarray(24 * site + 2 * sinks[order[k]]));
                const phase = POWERS_OF_I[(4 + K.power[B] - K.power[E]) % 4];
                yield [...entries, phase].reduce(times, [(sign * upper.sign * lower.sign) / 2, 0]);
              }
}

function plain(lines, permutations, all) {
  const C = new Float64Array(4);
  for (let site = 0; site < 6; site++) {
    const angle = (-2 * Math.PI * ((site % 3) - origin[0])) / 3;
    // The source is on the last slice, so t = 1 is across the boundary.
    const [t, sign] = site < 3 ? [1, -1] : [0, 1];
    for (const K of all)
      for (const term of termsAt(site, lines, permutations, K))
        times(term, [Math.cos(angle), Math.sin(angle)]).forEach(
          (x, part) => (C[2 * t + part] += (sign * x) / all.length),
        );
  }
  return C;
}

const contract = async (machine, channels, twice, once) =>
  (await runOn(machine, contractBaryon, { origin, momentum, channels }, { twice, once })).values;

const agree = (t, found, expected) =>
  t.true(Math.hypot(...found.map((x, k) => x - expected[k])) < 1e-12 * Math.hypot(...expected));

const C_GAMMA_5 = product(GAMMA.GammaX, GAMMA.GammaZ);

test('the octet exchanges its two like lines only', async (t) => {
  const expected = plain([a, b, a], [PERMUTATIONS[0], PERMUTATIONS[3]], [C_GAMMA_5]);
  agree(t, await contract(await machineFor(t), ['octet'], a, b), expected);
});

test('the decuplet has all six permutations, and its bits depend on neither back end nor other channels', async (t) => {
  const all = ['GammaX', 'GammaY', 'GammaZ'].map((name) => product(C_GAMMA_5, GAMMA.Gamma5, GAMMA[name]));
  const found = await contract(await machineFor(t), ['decuplet'], a, a);
  agree(t, found, plain([a, a, a], PERMUTATIONS, all));
  t.deepEqual((await contract(await machineFor(t, 'wasm'), ['octet', 'decuplet'], a, a)).slice(4), found);
});
