# The first row of table 7 of arXiv:0804.1501: 196 shifted configurations.
title: B_K from one wall
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2450, step: 10 }
  lattice: [16, 16, 16, 32]
  shift: { start: [0, 0, 0, 0], step: [3, 5, 7, 11], from: 500, every: 5 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  wall: { type: GFWall, times: [0] }
measurements:
  mixing: { type: bk, source: wall, quarks: [l, l], method: single-wall }
binning: { size: 4 }
results:
  bK: { type: bk, of: mixing, range: [7, 25] } # the paper: 0.6591(28)
