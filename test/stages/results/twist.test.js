import test from 'ava';
import { twistForZero } from '../../../dist/stages/results/form-factor/kinematics.js';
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
