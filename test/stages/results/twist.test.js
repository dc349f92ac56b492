import test from 'ava';
import { latticeTwistForZero, twistForZero } from '../../../dist/stages/results/form-factor/kinematics.js';
import { near, normals, upTo } from '../../support/chains.js';

test('the proposed twist gives q² = 0 under the measured dispersion relation', (t) => {
  const next = normals('twist');
  const L = 16;
  for (const k of upTo(40)) {
    const moving = 0.5 + 0.08 * next();
    const resting = 0.5 + 0.08 * next();
    const speed2 = k === 0 ? 1 : 0.9 + 0.05 * next();
    const [twist] = twistForZero(Float64Array.of(moving), Float64Array.of(resting), Float64Array.of(speed2), L);
    const p = (2 * Math.PI * twist) / L;
    const energy = Math.sqrt(moving ** 2 + speed2 * p * p);
    near(t, (energy - resting) ** 2 - p * p, 0, 1e-14);
  }
});

const latticeTwist = (moving, resting, L) =>
  latticeTwistForZero(Float64Array.of(moving), Float64Array.of(resting), L)[0];

test('the lattice twist gives q² = 0 under the lattice dispersion relation, for light and heavy mesons', (t) => {
  const next = normals('lattice twist');
  const L = 16;
  for (let trial = 0; trial < 100; trial++) {
    const moving = 0.4 * Math.exp(0.7 * next());
    const resting = 0.4 * Math.exp(0.7 * next());
    const p = (2 * Math.PI * latticeTwist(moving, resting, L)) / L;
    const energy = Math.acosh(Math.cosh(moving) + 1 - Math.cos(p));
    near(t, Math.abs(energy - resting), p, 1e-12);
  }
  t.is(latticeTwist(0.5, 0.5, L), 0);
});

test("the masses of the paper's rerun give the twists that its page quotes", (t) => {
  near(t, latticeTwist(1.0024, 0.7173, 8), 0.419, 5e-4);
  near(t, latticeTwist(0.7173, 1.0024, 8), 0.315, 5e-4);
});
