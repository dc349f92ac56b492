/** Published values are those of corrfitter's examples/etas.out and examples/etas-Ds.out, for HPQCD's data. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { mapValues } from '../../../../dist/schemas/collections.js';
import { createProject } from '../../../support/cli.js';
import { agrees, analyse, cosh, near, normal } from '../../../support/model.js';

const file = fileURLToPath(new URL('../../../../../shared/correlators/etas-Ds.h5', import.meta.url));
const tags = { etas: 'etas', Ds: 'Ds', short: '3ptT15', long: '3ptT16' };
const measurements = Object.fromEntries(
  Object.entries(tags).map(([name, tag]) => [name, { type: 'import', file, tag }]),
);
const mass = (keys) => ({ type: 'mass', of: 'etas', range: [5, 32], states: 2, correlated: true, ...keys });

test('two states are the published ones to the digit, and all kinds of error agree', async (t) => {
  const others = {
    bootstrap: mass({ errors: 'bootstrap', samples: 400 }),
    gamma: mass({ errors: 'gamma' }),
    resampled: mass({ covariance: 'resampled' }),
    scan: { type: 'bin-scan', of: 'm' },
  };
  const study = {
    measurements,
    results: { m: mass({ priors: { a: '0(1)', E0: '0.5(5)' } }), mean: mass({ fold: 'mean' }), ...others },
  };
  const { results } = await createProject(t, { 'study.yaml': study }).json('run', 'study.yaml');
  const { value, error, E1, E1Error, chi2, priorChi2 } = results.m;
  t.deepEqual(
    [value.toFixed(5), error.toFixed(5), E1.toFixed(4), E1Error.toFixed(4)],
    ['0.41629', '0.00011', '1.1354', '0.0083'],
  );
  t.is(((chi2 + priorChi2) / 28).toFixed(2), '0.98');
  // From SciPy's least_squares, on the plain mean of the halves.
  near(t, results.mean.E1, 1.14152, 5e-5);
  for (const name of Object.keys(others)) near(t, results[name].error / error, 1.05, 0.25);
});

test('the joint fit is the published one, and the report shows it', async (t) => {
  const current = (of, separation) => ({
    of,
    particle: ['etas', 'Ds'],
    separation,
    current: 'V',
    range: [5, separation - 5],
  });
  const joint = {
    ...{ type: 'simultaneous', correlated: true, svdCut: 8e-5 },
    particles: { etas: { states: 3 }, Ds: { states: 3, oscillating: 3 } },
    correlators: [
      ...['etas', 'Ds'].map((of) => ({ of, particle: of, range: [5, 32] })),
      current('short', 15),
      current('long', 16),
    ],
  };
  const project = createProject(t, {
    'study.yaml': { measurements, results: { joint, best: { type: 'mass', of: 'etas', range: 'auto' } } },
  });
  const { results } = await project.json('run', 'study.yaml');
  near(t, results.joint.value, 0.41618, 0.00004);
  near(t, results.joint.particles.Ds.E0, 1.20165, 0.00008);
  near(t, results.joint.currents.V, 0.76716, 0.0005);
  near(t, results.best.value, 0.41618, 0.00012);
  await project.zedtwo('report', 'study.yaml');
  const page = readFileSync(project.path('study.html'), 'utf8');
  for (const title of [
    'divided by the fit',
    'against the first slice',
    'against the number of states',
    'Weights of the model average',
  ])
    t.true(page.includes(title), title);
});

test('a decay constant averages its mass and its residual mass, and both kinds of scan repeat an average', (t) => {
  const of = 'pion';
  const results = {
    f: { type: 'decay-constant', of, range: 'auto', errors: 'bootstrap', samples: 200 },
    residual: { type: 'residual-mass', of, range: 'auto' },
    m: { type: 'mass', of, range: 'auto', correlated: true },
    hits: { type: 'hit-scan', of: 'm' },
    bins: { type: 'bin-scan', of: 'm' },
  };
  const found = analyse(t, { results }, ({ trajectory, time, hit, channel, t: slice }) => {
    const [size, excited] = channel === 'midpoint' ? [0.003, 0.3] : [1, 0.8];
    return (
      size *
      (cosh(0.4, slice) + excited * cosh(1.2, slice)) *
      (1 + 0.02 * normal(trajectory, time, hit, channel, slice))
    );
  });
  const summaries = mapValues(found, ({ summary }) => summary);
  agrees(t, summaries.residual, 0.003);
  agrees(t, summaries.f, ((0.08 + 0.006) * Math.sqrt((2 * 0.4) / 512)) / 0.16);
  near(t, summaries.f.residualMass, summaries.residual.value, 1e-12);
  t.true(summaries.f.systematic > 0 && summaries.f.error < 0.03 * summaries.f.value);
  for (const name of ['m', 'hits', 'bins']) agrees(t, summaries[name], 0.4);
  near(t, summaries.hits.error, summaries.m.error, 1e-9);
});
