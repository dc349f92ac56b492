import test from 'ava';
import { describeChance, poorByChance } from '../../../dist/pipeline/run/outcome/poor-by-chance.js';
import { quotedChance } from '../../../dist/stages/support/analysis/quality.js';
import { seeded } from '../../support/gauge-files.js';

const poor = (p) => ({ message: `poor fit: χ² = 2.11 where 0.87 is expected (${quotedChance(p)}); try another range` });

test('chance explains a mildly poor fit among many, but no very poor one, and no other warning', (t) => {
  const warnings = [poor(0.03), poor(0.002), poor(1e-5), { message: 'the chains disagree (p = 0.008)' }];
  t.deepEqual(poorByChance(warnings, 18), [poor(0.03)]);
  t.deepEqual(poorByChance(warnings, 1000), [poor(0.03), poor(0.002)]);
  t.deepEqual(poorByChance(warnings, 3), []);
});

test('chance does not explain a quarter of the fits being mildly poor', (t) => {
  t.deepEqual(poorByChance(Array(10).fill(poor(0.04)), 40), []);
});

test('forty sound fits seldom leave a warning', (t) => {
  const random = seeded(1);
  const leavesWarning = () => {
    const chances = Array.from({ length: 40 }, random);
    const warnings = chances.filter((p) => p < 0.05).map(poor);
    return poorByChance(warnings, 40).length < warnings.length;
  };
  const share = Array.from({ length: 1000 }, leavesWarning).filter(Boolean).length / 1000;
  t.true(share > 0.02 && share < 0.1, `${share}`);
});

test('the remark names the first few fits', (t) => {
  t.is(describeChance([], 18), undefined);
  t.is(describeChance(['a'], 18), 'chance can explain p < 0.05 in 1 of 18 fits: a');
  t.regex(describeChance(['a', 'b', 'c', 'd'], 90), / 4 of 90 fits: a; b; c; the report has the others$/);
});
