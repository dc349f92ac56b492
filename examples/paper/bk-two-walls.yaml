# The second row of table 7 of arXiv:0804.1501: 98 configurations, not shifted, at the same cost as the first.
title: B_K from two walls
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2440, step: 20 }
  lattice: [16, 16, 16, 32]
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  walls: { type: GFWall, times: [5, 27] }
measurements:
  mixing: { type: bk, source: walls, quarks: [l, l], method: two-wall }
binning: { size: 2 }
results:
  bK: { type: bk, of: mixing, range: [9, 23] } # the paper: 0.6634(26)
