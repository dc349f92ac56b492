# Published numbers from nothing: the action and the lattice of hep-lat/0007038. See README.md beside this file.
title: m_res, Z_A, t₀ and f_π at β = 6.0
ensemble:
  generate: { lattice: [16, 16, 16, 32], action: wilson, beta: 6.0, count: 16, thermalisation: 300, separation: 50, seed: 1 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-5, storage: single }
quarks:
  q2: { mass: 0.02 }
  q4: { mass: 0.04 }
  q6: { mass: 0.06 }
sources:
  noise: { type: Z2PSWall, times: [0, 16], seed: 1 }
measurements:
  pion2: &pion { type: meson, source: noise, quarks: [q2, q2], channels: [pseudoscalar, midpoint, GammaTGamma5/Gamma5] }
  pion4: { <<: *pion, quarks: [q4, q4] }
  pion6: { <<: *pion, quarks: [q6, q6] }
  flow: { type: flow, time: 4, step: 0.1, every: 2 }
results:
  # The lightest quark gives the values to compare.
  mRes: { type: residual-mass, of: pion2, range: [4, 16] }
  ZA: { type: axial-renormalisation, of: pion2, range: [4, 14] }
  t0: { type: flow-scale, of: flow, scale: t0, errors: gamma } # the flow is slow to decorrelate

  # The lattice spacing: √(8 t₀) = 0.941(7) r₀ in the quenched continuum, and r₀ = 0.5 fm by convention.
  t0OverR0: { type: constant, value: 0.941, error: 0.007 }
  aInverse: { type: expression, formula: 197.327 * sqrt(8 * t0) / (0.5 * t0OverR0), unit: MeV }

  # The decay constant at each mass, from the axial current, and a straight line to m = −m_res.
  f2: &f { type: decay-constant, of: pion2, axialRenormalisation: ZA, range: [8, 16] }
  f4: { <<: *f, of: pion4 }
  f6: { <<: *f, of: pion6 }
  fChiral:
    type: curve
    model: f + slope * x
    parameters: { f: 0.07, slope: 0 }
    points: [{ x: 0.02 + mRes, y: f2 }, { x: 0.04 + mRes, y: f4 }, { x: 0.06 + mRes, y: f6 }]
    at: { x: 0 }
  fPi: { type: expression, formula: fChiral * aInverse, unit: MeV }
