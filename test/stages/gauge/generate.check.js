import test from 'ava';
import { machineFor, sampleChain } from '../../support/gauge.js';

/** `known` is the uncertainty of the value itself: its last digit, and the volume at which it was measured. */
const CASES = [
  { action: 'wilson', beta: 6, lattice: [12, 12, 12, 12], updates: 150, want: 0.59368, known: 1e-4 },
  { action: 'iwasaki', beta: 2.6, lattice: [8, 8, 8, 10], updates: 120, want: 0.671, known: 5e-4 },
  // The strong-coupling series β/18 + β²/216 − 5β⁴/93312 of one plaquette.
  { action: 'wilson', beta: 0.9, lattice: [8, 8, 8, 8], updates: 200, want: 0.053715, known: 1e-5 },
];

for (const { want, known, ...chain } of CASES)
  test.serial(`the ${chain.action} plaquette at β = ${chain.beta} is ${want} within errors`, async (t) => {
    const { value, error } = await sampleChain(await machineFor(t, 'auto', 2), chain);
    t.log(`${value} ± ${error}`);
    t.true(error < 2.5e-4 && Math.abs(value - want) < 3 * error + known);
  });
