# B_K and the strange quark's mass in MS-bar at 2 GeV, from nothing. See README.md beside this file.
title: B_K and m_s at β = 6.0, quenched
vars:
  scheme: gamma
  scale: low
  pionRange: [8, 16]
  method: single-wall
  plateau: [8, 24]
  chiralLogarithm: 1 # the coefficient of B_K's chiral logarithm, in units of its value in chiral perturbation theory
  vertices:
    - { name: low2, quark: q2, k: 1.3 } # μ ≈ 2 GeV
    - { name: low4, quark: q4, k: 1.3 }
    - { name: high2, quark: q2, k: 2 } # μ ≈ 3 GeV
studies:
  bare: { study: mesons.yaml, vars: { pionRange: $pionRange, method: $method, plateau: $plateau } }
variants:
  qslash: { scheme: qslash } # the missing orders of the matching
  higherScale: { scale: high } # lattice artefacts in the Z factors, and again the missing orders
  laterFits: { pionRange: [10, 16], plateau: [11, 21] } # excited states
  twoWalls: { method: two-wall, plateau: [6, 10] } # the bias of building both kaons from one hit
  noLogarithm: { chiralLogarithm: 0 } # the way to the kaon's mass

# The Z factors belong to short distances, so a small box is enough for them.
ensemble:
  generate: { lattice: [12, 12, 12, 12], action: wilson, beta: 6.0, count: 8, thermalisation: 300, separation: 50, seed: 2 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-5, storage: single }
quarks:
  q2: { mass: 0.02 }
  q4: { mass: 0.04 }
measurements:
  npr_$(v.name):
    for: { v: $vertices }
    type: vertices
    quark: $(v.quark)
    momenta: [[$(v.k), $(v.k), 0, 0], [0, $(v.k), $(v.k), 0]]

results:
  mK: { type: constant, value: 495.6, unit: MeV }
  mPi: { type: constant, value: 138.0, unit: MeV }
  alphaS: { type: constant, value: 0.202(6) } # quenched, at 2 GeV

  # The factors at each scale and mass. The two masses at the lower scale give the way to m = −m_res.
  Z_$(v.name):
    for: { v: $vertices }
    type: renormalisation
    of: npr_$(v.name)
    scheme: $scheme
    axialRenormalisation: bare.ZA
  toMSbar:
    type: matching
    scheme: $scheme
    from: Z_$(scale)2.aMu * bare.aInverse / 1000
    to: 2
    flavours: 0
    alphaS: { value: alphaS, at: 2 }
  $Z:
    for: { Z: [ZBK, Zm] }
    type: expression
    formula: toMSbar.$Z * (Z_$(scale)2.$Z + (Z_low2.$Z - Z_low4.$Z) * (0.02 + bare.mRes) / 0.02)

  # The bare B_K at the kaon's mass, with M in lattice units and the logarithm's scale at 1 GeV.
  bareBK:
    type: curve
    model: b * (1 - $chiralLogarithm * 6 * (M / (4 * pi * bare.f2))^2 * log((M * bare.aInverse / 1000)^2)) + c * M^2
    parameters: { b: 0.4, c: 1 }
    points: [{ M: bare.m2, y: bare.B2 }, { M: bare.m4, y: bare.B4 }]
    at: { M: mK / bare.aInverse }

  # The squared meson mass is linear in the sum of its quarks' masses, so 2 m_K² − m_π² gives the strange quark's.
  bareMs:
    type: curve
    model: offset + slope * M2
    parameters: { offset: 0, slope: 0.3 }
    points: [{ M2: bare.m2^2, y: 0.02 + bare.mRes }, { M2: bare.m4^2, y: 0.04 + bare.mRes }]
    at: { M2: (2 * mK^2 - mPi^2) / bare.aInverse^2 }

  centralBK: { type: expression, formula: ZBK * bareBK }
  centralMs: { type: expression, formula: Zm * bareMs * bare.aInverse, unit: MeV }
  BK: { type: systematic, of: centralBK, variants: [qslash, higherScale, laterFits, twoWalls, noLogarithm], label: B_K }
  ms: { type: systematic, of: centralMs, variants: [qslash, higherScale, laterFits], label: m_s }
