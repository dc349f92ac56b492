# The pion mass from a point source and from Z(2) noise, at equal cost: the main comparison of arXiv:0804.1501,
# on a small quenched ensemble. `npm start` runs this. Change a range and run it again: only that fit is redone.
title: The pion mass from Point and Z2PSWall sources at equal cost
ensemble:
  generate: { lattice: [6, 6, 6, 16], action: iwasaki, beta: 2.3, count: 12, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.1 }
sources:
  # Twelve inversions on each configuration, either way.
  point: { type: Point, origins: [[0, 0, 0, 0]] }
  noise: { type: Z2PSWall, times: [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14] }
measurements:
  pointPion: { type: meson, source: point, quarks: [l, l], channels: [pseudoscalar] }
  noisePion: { type: meson, source: noise, quarks: [l, l], channels: [pseudoscalar] }
results:
  mPiPoint: { type: mass, of: pointPion, range: [5, 8] }
  mPiZ2PSWall: { type: mass, of: noisePion, range: [5, 8] }
  equalCost: { type: cost-comparison, of: [mPiPoint, mPiZ2PSWall] }
