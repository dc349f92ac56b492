# Figure 1 of arXiv:0804.1501, scaled down: see docs/paper.md. On the unit gauge a Point source is exact.
title: Convergence with the number of hits on the unit gauge
ensemble:
  unit: { lattice: [8, 8, 8, 16], count: 24 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.04 }
sources:
  point: { type: Point }
  ps: { type: Z2PSWall, hits: 16 }
  sem: { type: Z2SEMWall, hits: 16 }
measurements:
  point: { type: meson, source: point, quarks: [l, l] }
  ps: { type: meson, source: ps, quarks: [l, l] }
  sem: { type: meson, source: sem, quarks: [l, l] }
results:
  exact: { type: correlator, of: point, t: 8 }
  psValue: { type: correlator, of: ps, t: 8 }
  semValue: { type: correlator, of: sem, t: 8 }
  psHits: { type: hit-scan, of: psValue, exact: exact }
  semHits: { type: hit-scan, of: semValue, exact: exact }
  cost: { type: cost-comparison, of: [semValue, psValue] }
