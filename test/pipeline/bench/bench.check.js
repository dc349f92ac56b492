import test from 'ava';
import { createProject } from '../../support/cli.js';

test('bench gives a figure for each part', async (t) => {
  const small = ['--lattice', '4x4x4x4', '--ls', '4', '--mass', '0.2', '--repeats', '1', '--threads', '1'];
  const { figures } = await createProject(t, {}).json(
    'bench',
    'iteration',
    'solve',
    'gauge',
    'contraction',
    'smearing',
    'baryon',
    'vertices',
    ...small,
  );
  const names = figures.map(({ what }) => what).join('\n');
  t.regex(names, /CG iteration.*\n.*inversion \(\d+ iterations.*\n.*heat-bath.*\n.*Coulomb.*\n.*Landau.*\n.*B_K/);
  t.regex(names, /GFWall inversions\nall five operators from the same \(\d+\.\d\d times B_K\)/);
  t.regex(names, /50 smearing steps.*\n.*octet and decuplet/);
  t.regex(names, /volume source\n.*vertices .*% of 24/);
  t.true(figures.every(({ seconds }) => seconds > 0));
});

test('bench scaling doubles the threads up to those asked for, and compares each time with that of one', async (t) => {
  const small = ['--lattice', '4x4x4x8', '--ls', '4', '--threads', '3'];
  const { figures } = await createProject(t, {}).json('bench', 'scaling', ...small);
  t.deepEqual(
    figures.map(({ threads }) => threads),
    [1, 2, 3, 1, 2, 3],
  );
  t.regex(figures[5].what, /heat-bath sweep on 3 threads/);
  t.is(figures[2].speedUp, figures[0].seconds / figures[2].seconds);
});

test('bench refuses a problem that cannot be run', async (t) => {
  const { zedtwo } = createProject(t, {});
  for (const [options, message] of [
    [['--ls', '5'], /--ls must be even/],
    [['--lattice', '256x256x256x256'], /memory|--lattice/],
    [['--yardstick', 'nowhere.c', '--lattice', '4x4x4x4'], /there is no file nowhere.c/],
  ]) {
    const { status, stderr } = await zedtwo('bench', ...options);
    t.is(status, 2);
    t.regex(stderr, message);
  }
});
