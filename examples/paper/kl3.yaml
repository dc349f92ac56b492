# Section 4 of arXiv:0804.1501, and the GFWall with twists that its conclusion proposes.
# The paper gives the method but no parameters. The quarks here have the masses of the ensemble's sea.
title: K → π at q² = 0 from point, stochastic and gauge-fixed sources
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2455, step: 5 }
  lattice: [16, 16, 16, 32]
  shift: { start: [0, 0, 0, 0], step: [3, 5, 7, 11], from: 500, every: 5 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.01 }
  s: { mass: 0.04 }
sources:
  point: { type: Point }
  ps: { type: Z2PSWall, times: { from: 0, to: 22, step: 2 } }
  wall: { type: GFWall }
binning: { size: 8 }
results:
  kl3Point: &kl3
    type: form-factor
    source: point
    initial: s
    final: l
    spectator: l
    separation: 16
    massRange: [10, 16]
    range: [5, 11]
    # First guesses. Run a few trajectories, and put here the twists that are printed for q² = 0.
    kinematics:
      - { initialTwist: [0.34, 0, 0] }
      - { finalTwist: [0.24, 0, 0] }
  kl3Ps: { <<: *kl3, source: ps }
  kl3Wall: { <<: *kl3, source: wall }
  cost: { type: cost-comparison, of: [kl3Point, kl3Ps, kl3Wall] }
