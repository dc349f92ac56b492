# The bare numbers, on the action and the lattice of hep-lat/0007038. study.yaml renormalises them.
title: m_res, Z_A, t₀, f_π and the bare B_K at β = 6.0
vars:
  quarks: [2, 4, 6] # 100 times the masses
  kaonQuarks: [2, 4] # the two that are nearest to half the strange quark's mass
  pionRange: [8, 16]
  method: single-wall
  plateau: [8, 24]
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
  pion$q:
    for: { q: $quarks }
    type: meson
    source: noise
    quarks: [q$q, q$q]
    channels: [pseudoscalar, midpoint, GammaTGamma5/Gamma5]
  # B_K shares the pion's antiperiodic solves, and adds periodic ones.
  kaons$q: { for: { q: $kaonQuarks }, type: bk, source: noise, quarks: [q$q, q$q], method: $method, hitPairs: same }
  flow: { type: flow, time: 4, step: 0.1, every: 2 }
results:
  # The lightest quark gives the values to compare.
  mRes: { type: residual-mass, of: pion2, range: [4, 16] }
  ZA: { type: axial-renormalisation, of: pion2, range: [4, 14] }
  t0: { type: flow-scale, of: flow, scale: t0, errors: gamma } # the flow is slow to decorrelate

  # The lattice spacing: √(8 t₀) = 0.941(7) r₀ in the quenched continuum, and r₀ = 0.5 fm by convention.
  t0OverR0: { type: constant, value: 0.941, error: 0.007 }
  aInverse: { type: expression, formula: 197.327 * sqrt(8 * t0) / (0.5 * t0OverR0), unit: MeV }

  m$q: { for: { q: $quarks }, type: mass, of: pion$q, channel: pseudoscalar, range: $pionRange }
  B$q: { for: { q: $kaonQuarks }, type: bk, of: kaons$q, range: $plateau }

  # The decay constant at each mass, from the axial current, and a straight line to m = −m_res.
  f$q: { for: { q: $quarks }, type: decay-constant, of: pion$q, axialRenormalisation: ZA, range: $pionRange }
  fChiral:
    type: curve
    model: f + slope * x
    parameters: { f: 0.07, slope: 0 }
    points: [{ x: 0.02 + mRes, y: f2 }, { x: 0.04 + mRes, y: f4 }, { x: 0.06 + mRes, y: f6 }]
    at: { x: 0 }
  fPi: { type: expression, formula: fChiral * aInverse, unit: MeV }
