# The headline row of table 2 of arXiv:0804.1501: 12 walls on 392 configurations, or 4704 inversions.
title: The pion mass from twelve Z2PSWall sources
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2455, step: 5 }
  lattice: [16, 16, 16, 32]
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  ps: { type: Z2PSWall, times: { from: 0, to: 22, step: 2 } }
measurements:
  ps: { type: meson, source: ps, quarks: [l, l] }
binning: { size: 8 }
results:
  mPi: { type: mass, of: ps, range: [11, 16], errors: bootstrap } # the paper: 0.4372(+8)(-9)
