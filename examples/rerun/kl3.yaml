# Section 4 of arXiv:0804.1501, and the GFWall with twists that its conclusion proposes: see docs/paper.md.
title: K → π at q² = 0 from point, stochastic and gauge-fixed sources
ensemble:
  generate: { lattice: [8, 8, 8, 16], action: iwasaki, beta: 2.13, count: 32, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.04 }
  s: { mass: 0.2 }
sources:
  point: { type: Point }
  ps: { type: Z2PSWall, times: [0, 4, 8, 12] }
  wall: { type: GFWall, times: [2] }
measurements:
  pion: { type: meson, source: ps, quarks: [l, l] }
  kaon: { type: meson, source: ps, quarks: [s, l] }
results:
  # The twists below follow from these two masses.
  mPi: { type: mass, of: pion, range: [5, 8] }
  mK: { type: mass, of: kaon, range: [5, 8] }
  fPoint: &kl3
    type: form-factor
    source: point
    initial: s
    final: l
    spectator: l
    separation: 8
    massRange: [5, 8]
    range: [3, 5]
    # These twists give the figures in docs/paper.md. They assume E² = m² + p², and so miss q² = 0 slightly.
    # For a new run, use 0.419 and 0.315, which follow from the lattice dispersion relation.
    kinematics: [{ initialTwist: [0.435, 0, 0] }, { finalTwist: [0.311, 0, 0] }]
  fPs: { <<: *kl3, source: ps }
  fWall: { <<: *kl3, source: wall, trajectories: 0-15 } # half the configurations, to save time
  cost: { type: cost-comparison, of: [fPoint, fPs, fWall] }
