/** Real files from other programs, in ../shared/gauge, and a field of production size. */
import { appendFileSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gzipSync } from 'node:zlib';
import test from 'ava';
import { readGaugeFile } from '../../../../dist/stages/support/formats/gauge/read.js';
import { createProject } from '../../../support/cli.js';
import { inMemory, nersc, randomField } from '../../../support/gauge-files.js';

const pathOf = (name) => fileURLToPath(new URL(`../../../../../shared/gauge/${name}`, import.meta.url));
const expected = JSON.parse(readFileSync(pathOf('expected.json')));

const CAUSES = {
  nersc_su2: /SU\(2\)/,
  ildg_su2: /SU\(2\)/,
  scidac_gauge_transform: /gauge transformation/,
  lime_spinor: /spinor/,
  nersc_force: /not unitary/,
  ildg_bad_checksum: /checksum mismatch.*46b62a47 1a24b4ac.*0a3b09c8 d7a6d9a1/,
  milc_bad_checksum: /checksum mismatch.*efc8e22b 40cc52b0.*b3933947 653f4512/,
  nersc_truncated: /truncated/,
  git_lfs: /Git LFS pointer/,
};

const means = (of) => [
  of.plaquette,
  ...['xy', 'xz', 'xt', 'yz', 'yt', 'zt'].map((plane) => of.plaquetteByPlane[plane]),
  of.linkTrace,
  ...of.polyakovLoop,
];

test("Grid's SciDAC file states its extents, and holds the field that Grid was given", (t) => {
  const [grid, given] = ['results/grid.scidac', 'lat.100'].map((name) =>
    readGaugeFile(inMemory(readFileSync(pathOf(`../hadrons/${name}`)))),
  );
  t.like(grid.info, { format: 'scidac', lattice: [4, 4, 4, 8], warnings: [] });
  t.true(grid.field.links.every((x, k) => Math.abs(x - given.field.links[k]) < 1e-14));
});

test('all 34 files are there', (t) => t.is(expected.length, 34));

for (const entry of expected.filter(({ expect }) => expect === 'read')) {
  test.serial(`reads ${entry.file}`, async (t) => {
    const { file, format, dims, precision, needsDims, quirks } = entry;
    const given = needsDims ? ['--lattice', dims.join('x')] : [];
    const info = await createProject(t).json('gauge', 'info', pathOf(file), ...given);
    t.like(info, { format, lattice: dims, precision });
    t.true(means(info).every((value, k) => Math.abs(value - means(entry)[k]) < 1e-12));
    t.is(info.checksums.length, /openqcd|ddalphaamg/.test(format) || /no checksum/.test(quirks.join()) ? 0 : 1);
    const zipped = gzipSync(readFileSync(pathOf(file)), { level: 1 });
    t.deepEqual(means(readGaugeFile(inMemory(zipped), dims).info), means(info));
  });
}

for (const { file } of expected.filter(({ expect }) => expect === 'refuse')) {
  test.serial(`refuses ${file}`, async (t) => {
    const { status, stdout, stderr } = await createProject(t).zedtwo('gauge', 'info', pathOf(file));
    t.deepEqual([status, stdout, stderr.split('\n').length], [1, '', 2]);
    const [, cause] = Object.entries(CAUSES).find(([start]) => file.startsWith(`reject/${start}`));
    t.regex(stderr.replace(pathOf(file), ''), cause);
  });
}

const pionOn = (files, more = {}) => ({
  ensemble: { files, ...more },
  action: { ls: 4, m5: 1.8 },
  solver: { tolerance: 1e-10 },
  quarks: { l: { mass: 0.2 } },
  sources: { point: { type: 'Point', origins: [[1, 2, 3, 1]] } },
  measurements: { pion: { type: 'meson', source: 'point', quarks: ['l', 'l'], channels: ['pseudoscalar'] } },
});

/** Each group is one field; the tolerance is for the least precise file. The last has another gauge too. */
const SAME_FIELD = [
  [1e-12, ['nersc_2row_32be_milc_4x4x4x4', 'ildg_32_milc_4x4x4x4', 'milc_32le_milc_4x4x4x4']],
  [1e-12, ['ildg_32_nochecksum_milc_4x4x4x8', 'scidac_32_milc_4x4x4x8', 'milc_32be_milc_4x4x4x8']],
  [2e-6, ['nersc_2row_32be_qdp_4x4x4x8', 'ildg_64_chroma_4x4x4x8']],
  [2e-6, ['nersc_2row_32be_szin_4x4x4x4', 'ildg_64_from32_qdp_4x4x4x4']],
  [1e-8, ['ildg_64_tmlqcd_4x4x4x8', 'ildg_64_bare_landau_nissa_4x4x4x8']],
];

for (const [tolerance, names] of SAME_FIELD) {
  test.serial(`the same pion from ${names.join(', ')}`, async (t) => {
    const project = createProject(t, {
      'study.yaml': pionOn(names.map(pathOf), { lattice: names[0].split('_').at(-1) }),
    });
    t.regex((await project.json('run', 'study.yaml')).warnings.join(), /same links/);
    const [first, ...others] = (await project.json('export', 'study.yaml')).measurements.pion.channels.pseudoscalar;
    t.is(others.length, names.length - 1);
    for (const other of others) t.true(other.every(([re], slice) => Math.abs(re / first[slice][0] - 1) < tolerance));
  });
}

test.serial('a study refuses open boundaries and mixed lattice sizes', async (t) => {
  const project = createProject(t, {
    'open.yaml': pionOn(pathOf('openqcd_64le_open_openqcd_8x8x8x8')),
    'mixed.yaml': pionOn(['milc_32le_milc_4x4x4x4', 'openqcd_64le_periodic_openqcd_8x8x4x12'].map(pathOf)),
  });
  for (const [study, cause] of Object.entries({ 'open.yaml': /open boundaries/, 'mixed.yaml': /mixed.*is 8x8x4x12/ })) {
    const { status, stderr } = await project.zedtwo('run', study);
    t.is(status, 2);
    t.regex(stderr, cause);
  }
});

test.serial('reading 32³×64 takes little more memory than the field', async (t) => {
  // A field that repeats in every direction but x has the plaquette of one line of it.
  const line = randomField([32, 1, 1, 1], 1);
  const lattice = [32, 32, 32, 64];
  const start = nersc({ ...line, lattice }, { bits: 32, header: { CHECKSUM: undefined } });
  const slice = Buffer.concat(Array(32 * 32).fill(start.subarray(-32 * 288)));
  const project = createProject(t, {
    large: start.subarray(0, -32 * 288),
    'peak.cjs': `process.on('exit', () => console.error(process.resourceUsage().maxRSS));`,
  });
  for (let time = 0; time < 64; time++) appendFileSync(project.path('large'), slice);
  const env = { NODE_OPTIONS: '--require ./peak.cjs' };
  const { stdout, stderr } = await project.start(['gauge', 'info', 'large', '--json'], { env }).done;
  t.true(Math.abs(JSON.parse(stdout).plaquette - line.plaquette) < 1e-7);
  t.log(`peak ${stderr.trim()} KiB`);
  t.true(1024 * Number(stderr) < 1.2 * 576 * 32 ** 3 * 64);
});
