import { heading, type Template } from './parts.js';

const KAONS = `\
# What is done on every ensemble. \`zedtwo expand kaons.yaml\` shows it with the loops written out.
vars: { beta: 2.0, spacing: 1.43, fit: [4, 8], lights: [l1, l2, l3], stranges: [s1, s2] }
ensemble: # tiny, coarse and quenched. For your own gauge files, give files: 'configs/b$beta/lat.{trajectory}'
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: $beta, count: 10, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-5, storage: single }
quarks: { l1: { mass: 0.01 }, l2: { mass: 0.02 }, l3: { mass: 0.03 }, s1: { mass: 0.05 }, s2: { mass: 0.12 } }
sources:
  noise: { type: Z2PSWall, times: [0, 8] }
measurements:
  pi_$l: &meson { for: { l: $lights }, type: meson, source: noise, quarks: [$l, $l], channels: [pseudoscalar, midpoint] }
  K_$l_$s: { <<: *meson, for: { l: $lights, s: $stranges }, quarks: [$s, $l] }
results:
  mPi_$l: { for: { l: $lights }, type: mass, of: pi_$l, range: $fit }
  fPi_$l: { for: { l: $lights }, type: decay-constant, of: pi_$l, range: $fit }
  mK_$l_$s: { for: { l: $lights, s: $stranges }, type: mass, of: K_$l_$s, range: $fit }
  fK_$l_$s: { for: { l: $lights, s: $stranges }, type: decay-constant, of: K_$l_$s, range: $fit }
  a: { type: constant, value: $spacing, unit: GeV^-1 }
  ratio_$l: # f_K / f_π at the strange quark's mass, where 2 m_K² − m_π² is 0.47 GeV²
    for: { l: $lights }
    type: curve
    model: p + q * x
    parameters: { p: 1, q: 0 }
    points: [{ for: { s: $stranges }, x: (2 * mK_$l_$s^2 - mPi_$l^2) / a^2, y: fK_$l_$s / fPi_$l }]
    at: { x: 0.47 }
    labels: { x: '2 m_K² − m_π² [GeV²]', y: f_K / f_π }
`;

export const project: Template = {
  purpose: 'f_K / f_π from two ensembles, with loops, variants and a table',
  study: `${heading('f_K / f_π in the chiral and continuum limit')}\
vars:
  fit: [4, 8]
  chiral: p # the terms that multiply the splitting of the quark masses
  power: 2 # of the lattice spacing
studies: # The spacings are rough values, in GeV^-1. \`zedtwo init flow\` shows how to measure one.
  A: { study: kaons.yaml, vars: { beta: 2.0, spacing: 1.43, fit: $fit } }
  B: { study: kaons.yaml, vars: { beta: 2.1, spacing: 1.21, fit: $fit } }
variants: # each repeats the analysis with other values. Try one yourself with --set 'fit=[4, 7]'
  late: { fit: [5, 8] }
  curved: { chiral: p * (1 - m^2) }
  linear: { power: 1 }
results:
  limit:
    type: curve
    model: 1 + (0.47 - m^2) * ($chiral + c * a^$power) # the ratio is 1 where the quarks have equal masses
    parameters: { p: 0.3, c: 0 }
    priors: { c: 0.00(5) }
    points: [{ for: { E: [A, B], l: [l1, l2, l3] }, m: $E.mPi_$l / $E.a, a: $E.a, y: $E.ratio_$l }]
    at: { m: 0.135, a: 0 }
    labels: { m: 'm_π [GeV]', y: f_K / f_π }
  # Nature has 1.19. The errors leave out quenching and the tiny box.
  ratio: { type: systematic, of: limit, variants: [late, curved, linear], label: f_K / f_π }
tables:
  pions:
    columns: [ensemble, quark, a m_π, a f_π, f_K / f_π]
    rows: [{ for: { E: [A, B], l: [l1, l2, l3] }, label: [$E, $l], values: [$E.mPi_$l, $E.fPi_$l, $E.ratio_$l] }]
`,
  sample: { name: 'kaons.yaml', holds: 'the study of each ensemble', text: () => KAONS },
};
