/** Studies for the tests of the report. */
import { renameSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { normal } from './model.js';

const bk = (more) => ({ type: 'bk', of: 'mixing', range: [2, 6], ...more });

/** Every type of result, from as few and as easy solves as will give them. */
export const everyKind = {
  title: 'Every kind of result',
  ensemble: {
    generate: { lattice: [4, 4, 4, 8], action: 'wilson', beta: 6.5, count: 8, thermalisation: 20, separation: 2 },
  },
  action: { ls: 4, m5: 1.5 },
  solver: { tolerance: 1e-4 },
  quarks: { l: { mass: 0.3 } },
  sources: { noise: { type: 'Z2PSWall', times: [0], hits: 2 }, spin: { type: 'Z2SEMWall', times: [0] } },
  measurements: {
    pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels: ['pseudoscalar', 'midpoint'] },
    mesons: { type: 'meson', source: 'spin', quarks: ['l', 'l'], channels: ['pseudoscalar', 'vector'] },
    mixing: { type: 'bk', source: 'noise', quarks: ['l', 'l'], hitPairs: 'same' },
  },
  results: {
    mPi: { type: 'mass', of: 'pion', range: [2, 4], errors: 'bootstrap', samples: 200 },
    mPiSpin: { type: 'mass', of: 'mesons', range: [2, 4] },
    cost: { type: 'cost-comparison', of: ['mPiSpin', 'mPi'] },
    mRes: { type: 'residual-mass', of: 'pion', range: [2, 4] },
    fPi: { type: 'decay-constant', of: 'pion', range: [2, 4] },
    middle: { type: 'correlator', of: 'pion', t: 4 },
    middleSpin: { type: 'correlator', of: 'mesons', t: 4 },
    hits: { type: 'hit-scan', of: 'middle', exact: 'middleSpin' },
    bins: { type: 'bin-scan', of: 'mPiSpin' },
    bK0: bk({ hits: [0] }),
    bK1: bk({ hits: [1], range: [3, 5] }),
    bK: { type: 'pdg', of: ['bK0', { value: 0.659, error: 0.1 }, 'bK1'] },
    charge: {
      type: 'form-factor',
      ...{ source: 'noise', initial: 'l', final: 'l', spectator: 'l', separation: 4, massRange: [2, 4], range: [1, 3] },
      kinematics: [{}, { initialTwist: [0.2, 0, 0] }],
    },
  },
};

/** A pion of mass 0.44 and one excited state, with T = 32, as a file to import. `memory` correlates the configurations. */
export function pionData({ count = 64, memory = 0, tag = 'pion', seed = 0 } = {}) {
  const cosh = (m, t) => Math.exp(-m * t) + Math.exp(-m * (32 - t));
  let drift = 0;
  const line = (_, n) => {
    drift = memory * drift + Math.sqrt(1 - memory ** 2) * normal('drift', seed, n);
    const at = (t) => (cosh(0.44 + 0.01 * drift, t) + 1.5 * cosh(1.1, t)) * (1 + 0.02 * normal('noise', seed, n, t));
    return `${tag} ${Array.from({ length: 32 }, (_, t) => at(t)).join(' ')}\n`;
  };
  return Array.from({ length: count }, line).join('');
}

/** The files of a study that needs no solve. */
export const imported = (results = { mPi: { type: 'mass', of: 'pion', range: [10, 16] } }, more = {}) => ({
  'pion.data': pionData(),
  'study.yaml': { measurements: { pion: { type: 'import', file: 'pion.data', tag: 'pion' } }, results, ...more },
});

/** Text that would do something in HTML, XML, LaTeX or a spreadsheet, if it were not kept as text. */
export const AWKWARD = '=1+1 </title></script><img src=x onerror="window.ran=1"> &amp; $_{x} \\b';

/** `zedtwo run study.yaml --watch`. `idle` waits for the end of its next round, and gives what it said meanwhile. */
export function watching(t, project) {
  const { child, done } = project.start(['run', 'study.yaml', '--watch']);
  t.teardown(() => child.kill('SIGKILL'));
  let said = '';
  child.stderr.on('data', (more) => (said += more));
  async function idle() {
    while (!said.includes('Ctrl-C stops')) {
      if (child.exitCode !== null) throw new Error(`it stopped watching:\n${said}`);
      await sleep(30);
    }
    const round = said;
    said = '';
    return round;
  }
  return {
    idle,
    /** As many editors do: to another name, and then over the old file. */
    save(study) {
      project.write('study.yaml.new', study);
      renameSync(project.path('study.yaml.new'), project.path('study.yaml'));
      return idle();
    },
    stop() {
      child.kill('SIGINT');
      return done;
    },
  };
}
