import test from 'ava';
import { modelStudy, planModel } from '../../../support/model.js';

const meson = (source, more) => ({ type: 'meson', source, quarks: ['l', 'l'], ...more });
const measurements = {
  ...modelStudy({}).measurements,
  local: meson('point', { channels: ['vector', 'GammaTGamma5/Gamma5'] }),
  moving: meson('point', { momentum: [1, 0, 0] }),
  smeared: meson('wall'),
  walls: { type: 'bk', source: 'wall', quarks: ['s', 'l'], method: 'two-wall' },
  pairs: { type: 'bk', source: 'noise', quarks: ['s', 'l'], hitPairs: 'distinct' },
};
const mass = (more) => ({ type: 'mass', of: 'pion', range: [3, 8], ...more });
const bk = (more) => ({ type: 'bk', of: 'walls', range: [4, 11], ...more });
const decay = (more) => ({ type: 'decay-constant', of: 'pion', range: [3, 8], ...more });
const transition = { type: 'form-factor', source: 'noise', initial: 's', final: 'l', spectator: 'l' };
const formFactor = (more) => ({ ...transition, separation: 8, range: [2, 6], massRange: [3, 8], ...more });
const value = { value: 1, error: 0.1 };
const others = { m: mass(), again: mass(), b: bk(), one: mass({ hits: [0] }), mean: { type: 'pdg', of: [value, 'm'] } };

const cases = [
  [mass({ of: 'poin' }), /\.of: there is no measurement "poin"; did you mean pion/],
  [mass({ of: 'm' }), /\.of: "m" is a result/],
  [mass({ of: 'local' }), /\.channel: missing; .*vector/],
  [mass({ channel: 'vector' }), /\.channel: the measurement has no channel "vector"/],
  [mass({ range: [3, 16] }), /\.range: 16 is outside the data, whose time slices are 0 to 15/],
  [mass({ range: [5, 5] }), /\.range: the fit needs at least 2/],
  [mass({ of: 'local', channel: 'GammaTGamma5/Gamma5', range: [7, 9] }), /\.range: .* once folded the range has 1/],
  [mass({ correlated: true, bin: 2 }), /\.correlated: .* 6 time slices needs at least 7 bins, and there are 4/],
  [mass({ bin: 5 }), /\.bin: an error needs at least 2 bins/],
  [mass({ trajectories: [1, 2, 9] }), /\.trajectories: the measurement lacks 9/],
  [mass({ times: [4] }), /\.times: the measurement lacks 4; its times are 0, 8/],
  [mass({ hits: [2] }), /\.hits: the measurement lacks 2/],
  [mass({ origins: [0, 0, 0, 0] }), /\.origins: a Z2PSWall has no origins/],
  [mass({ of: 'moving', origins: [0, 0, 0, 0], times: [8] }), /\.times: .* none is left/],
  [{ type: 'correlator', of: 'pion', t: 16 }, /\.t: 16 is outside the data/],
  [bk({ of: 'pion' }), /\.of: .*name a bk measurement/],
  [bk({ range: [2, 11] }), /\.range: the operator must lie between the kaons, which are at t = 2 and 13/],
  [bk({ times: [2] }), /\.times: two-wall B_K needs both/],
  [bk({ of: 'pairs', hits: [0] }), /\.hits: .*hitPairs: same/],
  [{ type: 'residual-mass', of: 'moving', range: [3, 8] }, /\.of: .*midpoint.*measurements\.moving\.channels/],
  [decay({ of: 'smeared' }), /\.of: a GFWall gives the local matrix element only with .*sink: wall/],
  [decay({ of: 'moving' }), /\.of: .*needs one at rest/],
  [decay({ residualMass: 'm' }), /\.residualMass: m is a mass/],
  [formFactor({ separation: 16 }), /\.separation: 16 is outside the lattice/],
  [formFactor({ range: [2, 8] }), /\.range: the current must lie between source and sink/],
  [formFactor({ massRange: [3, 20] }), /\.massRange: 20 is outside/],
  [formFactor({ spectator: 'c' }), /\.spectator: there is no quark "c"/],
  [{ type: 'pdg', of: ['m'] }, /\.of: a PDG average needs at least two values/],
  [{ type: 'pdg', of: ['m', { value: 1, error: 0 }] }, /an error must be above zero/],
  [{ type: 'pdg', of: ['m', 'again'] }, /\.of\[1\]: this is the same fit as m/],
  [{ type: 'pdg', of: ['m', 'pion'] }, /\.of\[1\]: "pion" is a measurement/],
  [{ type: 'pdg', of: ['m', value], applyTo: 'x' }, /in a circle, x → x/],
  [{ type: 'pdg', of: ['one', value], hits: [1] }, /\.hits: .* none is left/],
  [{ type: 'bin-scan', of: 'mean' }, /\.of: mean is a pdg; name a fit/],
  [{ type: 'bin-scan', of: 'm', sizes: [1, 5] }, /\.sizes: 5 is not possible/],
  [{ type: 'hit-scan', of: 'b' }, /\.of: b comes from a GFWall, which has no hits/],
  [{ type: 'hit-scan', of: 'one' }, /\.of: a scan needs at least 2 hits/],
  [{ type: 'hit-scan', of: 'm', counts: [1, 3] }, /\.counts: 3 is not possible/],
  [{ type: 'cost-comparison', of: ['m', 'b'] }, /\.of\[1\]: b is a bk and m a mass/],
  [{ type: 'cost-comparison', of: ['m', 'one'], bin: 4 }, /\.of\[0\]: m has 2 bins/],
];

for (const [x, message] of cases)
  test(`the plan refuses ${JSON.stringify(x)}`, (t) => {
    const error = t.throws(() => planModel(t, { count: 8, measurements, results: { ...others, x } }), {
      name: 'Refusal',
      message,
    });
    t.regex(error.message, /^\S+study\.yaml:\d+:\d+: results\.x\.[^\n]+$/);
  });

test('a circle through several results is named, beside the problems of other results', (t) => {
  const results = {
    m: mass(),
    a: { type: 'pdg', of: [value, 'b'] },
    b: { type: 'hit-scan', of: 'm', exact: 'a' },
    c: mass({ hits: [5] }),
  };
  t.throws(() => planModel(t, { results }), { message: /a → b → a[^]*results\.c\.hits/ });
});

test('a bootstrap that would not fit in memory is refused', (t) => {
  const parts = { count: 2001, sources: { noise: { type: 'Z2PSWall' } } };
  const results = { m: mass({ errors: 'bootstrap', samples: 100_000 }) };
  t.throws(() => planModel(t, { ...parts, results }), { name: 'Refusal', message: /m\.samples: .* pass the limit/ });
});
