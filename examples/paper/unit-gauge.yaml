# Figure 1 of arXiv:0804.1501. On the unit gauge a Point source is the exact volume average.
title: Convergence with the number of hits on the unit gauge
ensemble:
  unit: { lattice: [16, 16, 16, 32], count: 80 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  point: { type: Point }
  ps: { type: Z2PSWall, times: [0], hits: 16 }
  sem: { type: Z2SEMWall, times: [0], hits: 16 }
measurements:
  point: { type: meson, source: point, quarks: [l, l] }
  ps: { type: meson, source: ps, quarks: [l, l] }
  sem: { type: meson, source: sem, quarks: [l, l] }
results:
  exact: { type: correlator, of: point, t: 16 }
  psValue: { type: correlator, of: ps, t: 16 }
  semValue: { type: correlator, of: sem, t: 16 }
  psHits: { type: hit-scan, of: psValue, exact: exact }
  semHits: { type: hit-scan, of: semValue, exact: exact }
