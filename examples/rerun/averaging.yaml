# All-mode averaging, added to the stochastic sources of arXiv:0804.1501: see docs/paper.md.
title: The pion mass from noise, with and without all-mode averaging
ensemble:
  generate: { lattice: [8, 8, 8, 16], action: iwasaki, beta: 2.13, count: 32, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.04 }
sources:
  point: { type: Point }
  ps: { type: Z2PSWall, times: 0-11 }
  # The same twelve walls, of which one is also solved exactly, as `zedtwo tune` proposes.
  averaged: { type: Z2PSWall, times: 0-11, approximate: { tolerance: 1.0e-3, exact: 1 } }
measurements:
  point: { type: meson, source: point, quarks: [l, l] }
  ps: { type: meson, source: ps, quarks: [l, l] }
  averaged: { type: meson, source: averaged, quarks: [l, l] }
results:
  piPoint: &pi { type: mass, of: point, range: [5, 8] }
  piPs: { <<: *pi, of: ps }
  piAveraged: { <<: *pi, of: averaged }
  overNoise: { type: cost-comparison, of: [piPs, piAveraged] }
  overPoint: { type: cost-comparison, of: [piPoint, piPs, piAveraged] }
