import { tinyStudy, type Template } from './parts.js';

export const renormalisation: Template = {
  purpose: 'B_K in MS-bar, by non-perturbative renormalisation',
  study: `${tinyStudy('B_K in MS-bar')}
vars: { scheme: gamma }
variants:
  # The two schemes would agree but for the orders of α_s that the matching lacks, and for lattice artefacts.
  qslash: { scheme: qslash }

quarks:
  s: { mass: 0.2 }
  l: { mass: 0.05 } # for the vertices. A real study has several masses, and takes Z to the chiral limit with a curve.

sources:
  wall: { type: GFWall, times: [0] }

measurements:
  kaons: { type: bk, source: wall, quarks: [s, s] }
  # The momenta in and out, in units of 2π / L, with p₁² = p₂² = (p₁ − p₂)². Each takes 12 solves, in Landau gauge.
  # With so small an ls, chiral symmetry holds well enough only at large momenta.
  npr: { type: vertices, quark: l, momenta: [[1, 1, 1, 4], [1, 1, 1, -4]] }

results:
  bare: { type: bk, of: kaons, range: [5, 11] }
  # Its value is Z_BK. With axialRenormalisation, it also gives Z_q, Z_m, Z_T and the four-quark matrix.
  Z: { type: renormalisation, of: npr, scheme: $scheme }
  aInverse: { type: constant, value: 0.83, unit: GeV } # A rough value. \`zedtwo init flow\` shows how to measure one.
  # From the scheme at the scale of the momenta, to MS-bar at 2 GeV, with no sea quarks.
  M: { type: matching, scheme: $scheme, from: Z.aMu * aInverse, to: 2, flavours: 0, alphaS: { value: 0.2, at: 2 } }
  matched: { type: expression, formula: M.ZBK * Z.ZBK * bare }
  # The errors leave out quenching, the heavy quarks, the coarse spacing and the tiny box.
  BK: { type: systematic, of: matched, variants: [qslash], label: B_K (2 GeV) }
`,
};
