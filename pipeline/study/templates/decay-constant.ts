import { FLOW_RADIUS, heading, OWN_FILES, type Template } from './parts.js';

export const decayConstant: Template = {
  purpose: 'f_π in MeV, in the chiral limit, with its error budget',
  study: `${heading("The pion's decay constant in MeV")}
ensemble:
  # A small, coarse quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [6, 6, 6, 16], action: iwasaki, beta: 2.2, count: 10, seed: 1 }
${OWN_FILES}
action: { ls: 8, m5: 1.8 } # Shamir domain-wall quarks; add b and c for Möbius
solver: { tolerance: 1.0e-5, storage: single }

quarks:
  # The masses stand again in the points of fChiral.
  q1: { mass: 0.04 }
  q2: { mass: 0.07 }
  q3: { mass: 0.1 }

sources:
  noise: { type: Z2PSWall, times: [0, 8] }

measurements:
  # m_res needs midpoint, and Z_A and f the axial current too. &pion names an entry, and <<: *pion copies its keys.
  pion1: &pion { type: meson, source: noise, quarks: [q1, q1], channels: [pseudoscalar, midpoint, GammaTGamma5/Gamma5] }
  pion2: { <<: *pion, quarks: [q2, q2] }
  pion3: { <<: *pion, quarks: [q3, q3] }
  flow: { type: flow, time: 1.2, step: 0.05, every: 2 }

results:
  # The lightest quark stands for the chiral limit of these two. The ranges start at about 1 fm.
  mRes: { type: residual-mass, of: pion1, range: [5, 8] }
  ZA: { type: axial-renormalisation, of: pion1, range: [5, 7] }

  # The decay constant at each mass, and a straight line to where the quark's mass and m_res cancel.
  f1: &f { type: decay-constant, of: pion1, axialRenormalisation: ZA, range: [5, 8] }
  f2: { <<: *f, of: pion2 }
  f3: { <<: *f, of: pion3 }
  fChiral:
    type: curve
    model: f + slope * m
    parameters: { f: 0.1, slope: 0 } # starting values
    points: [{ m: 0.04 + mRes, y: f1 }, { m: 0.07 + mRes, y: f2 }, { m: 0.1 + mRes, y: f3 }]
    at: { m: 0 }

  t0: { type: flow-scale, of: flow, scale: t0 }
${FLOW_RADIUS}\
  aInverse: { type: expression, formula: 197.327 * sqrt(8 * t0) / radius, unit: MeV } # ħc = 197.327 MeV fm

  # Nature has 130 MeV. The error leaves out quenching, the coarse lattice, the small box and the long extrapolation.
  fPi: { type: expression, formula: fChiral * aInverse, unit: MeV }
`,
};
