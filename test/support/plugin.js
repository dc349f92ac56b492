/** A plug-in whose correlator is `params.times` · `factor` times the pion's, and a study that measures both. */

export const normPlugin = (factor) => ({
  'factor.mjs': `export const factor = ${factor};\n`,
  'norm.mjs': `import { defineContraction } from 'zedtwo';
import { factor } from './factor.mjs';

export default [defineContraction({
  name: 'norm', version: 1, channels: ['norm'],
  contract({ lattice: [X, Y, Z, T], origin, quarks: [columns], params }) {
    const C = new Float64Array(2 * T);
    for (const { quark } of columns) {
      quark.forEach((x, k) => (C[2 * ((Math.floor(k / (24 * X * Y * Z)) - origin[3] + T) % T)] += params.times * factor * x * x));
      // No other stage may see this.
      quark.fill(0);
    }
    return { norm: C };
  },
})];
`,
});

export const withNorm = () => ({
  ensemble: { unit: { lattice: [4, 4, 4, 4], count: 2 } },
  action: { ls: 4, m5: 1 },
  quarks: { l: { mass: 0.3 } },
  sources: { noise: { type: 'Z2PSWall', times: [1] } },
  measurements: {
    own: { type: 'norm', source: 'noise', quarks: ['l'], params: { times: 3 } },
    pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'] },
  },
  results: {
    own: { type: 'correlator', of: 'own', t: 2, symmetry: 'even' },
    builtIn: { type: 'correlator', of: 'pion', t: 2 },
  },
});
