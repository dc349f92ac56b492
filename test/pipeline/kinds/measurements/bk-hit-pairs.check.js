/**
 * Measures the bias of `hitPairs: same` in B_K, which docs/physics.md quotes. A noisy GF source is a sum Σ η_i of parts
 * of GFWall, and ⟨η_i η_j* η_k η_l*⟩ = δ_ij δ_kl + δ_il δ_kj − δ_ijkl. The first term gives GFWall. The others are the
 * bias, so the limit of infinitely many hits follows exactly from GFWall's inversions.
 */
import test from 'ava';
import { contractBk } from '../../../../dist/stages/correlators/bk/index.js';
import { noiseSource } from '../../../../dist/stages/propagators/noise.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { errorOfMean, mean, measure, nodesOf, plan, smallStudy } from '../../../support/study.js';

const lattice = [4, 4, 4, 16];
const V3 = 64;
const T = 16;
const COUNT = 12;
const PLATEAU = [5, 6, 7, 8, 9, 10, 11];

/** The periodic columns and then the antiperiodic ones of one hit, from those of GFWall. */
function solutionOf(wall, { columns, spinors }) {
  return Array.from({ length: 2 * columns }, (_, index) => {
    const quark = new Float64Array(wall[0].quark.length);
    for (let entry = 0; entry < 12; entry++) {
      const [re, im] = spinors.subarray(24 * (index % columns) + 2 * entry);
      const G = wall[12 * Math.floor(index / columns) + entry].quark;
      for (let k = 0; re !== 0 && k < G.length; k += 2) {
        quark[k] += re * G[k] - im * G[k + 1];
        quark[k + 1] += re * G[k + 1] + im * G[k];
      }
    }
    return { lattice, quark };
  });
}

const machine = await openMachine({ backend: 'auto', threads: 1 });
test.after.always(() => machine.close());

async function contract(strange1, down1 = strange1, strange2 = strange1, down2 = strange1) {
  const inputs = { strange1, down1, strange2, down2 };
  return (await contractBk.run({ method: 'single-wall', time: 0 }, inputs, { machine: async () => machine })).values;
}

/** Infinitely many hits of a source with this many independent noise numbers: 12 for PS, and 3 for SEM. */
async function limitOfSame(wall, numbers) {
  const parts = Array.from({ length: numbers }, (_, i) => wall.filter((_, column) => column % numbers === i));
  const C = await contract(wall);
  for (const first of parts) {
    for (const second of parts.filter((part) => part !== first)) {
      const bias = await contract(first, second, second, first);
      // The axial channels hold the noise only twice, and have no bias.
      for (let k = 0; k < 4 * T; k++) C[k] += bias[k];
    }
  }
  return C;
}

/** The mean over all 4³ noise vectors of Z2SEMGFWall. */
async function meanOverAllNoise(wall) {
  const sources = new Map();
  for (let hit = 0; sources.size < 64; hit++) {
    const source = noiseSource.run({ lattice, type: 'Z2SEMGFWall', seed: 1, trajectory: 0, time: 0, hit });
    sources.set(String(source.spinors), source);
  }
  return average(await Promise.all([...sources.values()].map((source) => contract(solutionOf(wall, source)))));
}

const average = (rows) => rows[0].map((_, k) => mean(rows.map((row) => row[k])));

function bagParameter(configurations) {
  const C = average(configurations);
  const at = (t) => [0, 1, 2, 3].map((channel) => C[2 * (T * channel + t)]);
  return mean(PLATEAU.map(at).map(([two, one, A1, A2]) => (V3 * 2 * (two - one)) / ((8 / 3) * A1 * A2)));
}

/** A function of the configurations that are kept, with its jackknife error. */
function jackknife(estimate) {
  const samples = Array.from({ length: COUNT }, (_, left) => estimate((rows) => rows.toSpliced(left, 1)));
  return { value: estimate((rows) => rows), error: (COUNT - 1) * errorOfMean(samples) };
}

const shown = ({ value, error }) => `${value.toFixed(3)} ± ${error.toFixed(3)}`;

/** How far the four-quark contractions of single configurations are from those of GFWall, relative to their size. */
function distance(noisy, exact) {
  const [x, y] = [noisy, exact].map((rows) => rows.flatMap((C) => PLATEAU.flatMap((t) => [C[2 * t], C[2 * (T + t)]])));
  return Math.hypot(...x.map((value, k) => value - y[k])) / Math.hypot(...y);
}

test('the same hit in both kaons leaves a bias, which is known exactly', async (t) => {
  const study = smallStudy({
    ensemble: { generate: { lattice, action: 'iwasaki', beta: 2.1, count: COUNT } },
    solver: { tolerance: 1e-5 },
    sources: { wall: { type: 'GFWall' } },
    measurements: { mixing: { type: 'bk', source: 'wall', quarks: ['s', 's'] } },
  });
  const solves = nodesOf(plan(t, study), 'contract.bk').map(({ inputs }) => inputs.strange1);
  const { walls } = await measure({ measurements: { walls: solves } });
  const exact = await Promise.all(walls.map((wall) => contract(wall)));
  t.log(`GFWall: B_K ${shown(jackknife((keep) => bagParameter(keep(exact))))}`);
  for (const [type, numbers] of Object.entries({ Z2PSGFWall: 12, Z2SEMGFWall: 3 })) {
    const same = await Promise.all(walls.map((wall) => limitOfSame(wall, numbers)));
    const ratio = jackknife((keep) => bagParameter(keep(same)) / bagParameter(keep(exact)));
    t.log(`${type}: B_K over GFWall's ${shown(ratio)}; contractions off by ${distance(same, exact).toFixed(3)}`);
  }
  const enumerated = [await meanOverAllNoise(walls[0])];
  t.true(distance(enumerated, [await limitOfSame(walls[0], 3)]) < 1e-10);
  t.true(distance(enumerated, [exact[0]]) > 1e-3);
});
