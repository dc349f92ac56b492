# The main comparison of arXiv:0804.1501, on a tiny quenched lattice. `npm start` runs this.
title: The pion mass from Point and Z2PSWall sources at equal cost
ensemble:
  generate: { lattice: [4, 4, 4, 24], action: iwasaki, beta: 2.1, count: 10, seed: 1 }
action: { ls: 4, m5: 1.8 }
solver: { tolerance: 1.0e-5, storage: single }
quarks:
  l: { mass: 0.1 }
sources: # twelve inversions on each field, either way
  point: { type: Point, origins: [[0, 0, 0, 0]] }
  noise: { type: Z2PSWall, times: { from: 0, to: 22, step: 2 } }
measurements:
  pointPion: { type: meson, source: point, quarks: [l, l], channels: [pseudoscalar] }
  noisePion: { type: meson, source: noise, quarks: [l, l], channels: [pseudoscalar] }
results: # change a range and run again: only that fit is redone
  mPiPoint: { type: mass, of: pointPion, range: [5, 8] }
  mPiZ2PSWall: { type: mass, of: noisePion, range: [5, 8] }
  equalCost: { type: cost-comparison, of: [mPiPoint, mPiZ2PSWall] } # ten fields fix this only roughly
