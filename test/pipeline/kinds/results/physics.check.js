/** Physics that must come out of the whole chain, from the heat bath to the fit. */
import test from 'ava';
import { parse } from 'csv-parse/sync';
import { jackknifeFluctuations, norm } from '../../../../dist/stages/support/statistics/resampling.js';
import { createProject } from '../../../support/cli.js';
import { near } from '../../../support/model.js';

const transition = { type: 'form-factor', source: 'noise', final: 'l', spectator: 'l', separation: 8 };
const formFactor = (more) => ({ ...transition, range: [3, 5], massRange: [5, 8], ...more });
const twist = [0.4, 0, 0];

const generated = {
  ensemble: {
    generate: { lattice: [6, 6, 6, 16], action: 'dbw2', beta: 0.87, count: 16, thermalisation: 60, separation: 5 },
  },
  action: { ls: 8, m5: 1.8 },
  solver: { tolerance: 1e-6 },
  quarks: { l: { mass: 0.06 }, s: { mass: 0.12 } },
  sources: { noise: { type: 'Z2PSWall' } },
  results: {
    pion: formFactor({ initial: 'l', kinematics: [{}, { finalTwist: twist }, { finalTwist: [-0.4, 0, 0] }] }),
    kaon: formFactor({ initial: 's', kinematics: [{}, { finalTwist: twist }] }),
  },
};

let running;

async function run(t) {
  const project = createProject(t, { 'study.yaml': generated });
  const { results } = await project.json('run', 'study.yaml');
  await project.zedtwo('export', 'study.yaml', '--format', 'samples', '--out', 'samples.csv');
  return { ...results, samples: parse(project.read('samples.csv'), { columns: true, bom: true }) };
}

const resultsOf = (t) => (running ??= run(t));

test.serial('with equal masses at rest, f₊(0) is 1 by both ratios', async (t) => {
  const { pion } = await resultsOf(t);
  t.is(pion.quantity, 'f+(0)');
  for (const value of [pion.value, pion.fPlusAtZeroR1, pion.fPlusAtZeroR2]) near(t, value, 1, 1e-12);
});

test.serial('a twisted pion has E² = m² + p², within errors and lattice artefacts', async (t) => {
  const { pion, samples } = await resultsOf(t);
  // Opposite twists are averaged, which cancels the fluctuation of the energy that is linear in p.
  const [forth, back] = [1, 2].map((k) =>
    samples.filter(({ result, quantity }) => result === 'pion' && quantity === `points.${k}.finalSpeed2`),
  );
  const speed2 = (Number(forth[0].central) + Number(back[0].central)) / 2;
  const error = norm(
    jackknifeFluctuations(Float64Array.from(forth, ({ value }, k) => (Number(value) + Number(back[k].value)) / 2)),
  );
  // Artefacts are of the order of E² / 3.
  near(t, speed2, 1, 3 * error + pion.points[1].finalEnergy ** 2 / 3);
  t.true(error < 0.25, 'the ensemble is too small to test this');
});

test.serial('R1 and R2 agree within errors, for the pion and for K → π', async (t) => {
  const { pion, kaon } = await resultsOf(t);
  for (const { R1, R2 } of [...pion.points.slice(1), ...kaon.points]) {
    const error = Math.hypot(R1.plateauError, R2.plateauError);
    near(t, R1.plateau, R2.plateau, 3 * error);
    t.true(error < 0.2 * R2.plateau);
  }
});

test.serial('on the unit gauge the plateau of B_K is 1, from one wall and from two', async (t) => {
  const bk = (method) => ({ type: 'bk', source: 'wall', quarks: ['l', 'l'], method });
  const study = {
    ensemble: { unit: { lattice: [2, 2, 2, 8], count: 2 } },
    action: { ls: 4, m5: 1.8 },
    solver: { tolerance: 1e-10 },
    quarks: { l: { mass: 0.1 } },
    sources: { wall: { type: 'GFWall', times: [1, 6] } },
    measurements: { one: bk('single-wall'), two: bk('two-wall') },
    results: { one: { type: 'bk', of: 'one', range: [1, 7] }, two: { type: 'bk', of: 'two', range: [2, 5] } },
  };
  const { results } = await createProject(t, { 'study.yaml': study }).json('run', 'study.yaml');
  for (const { value } of [results.one, results.two]) near(t, value, 1, 1e-7);
});
