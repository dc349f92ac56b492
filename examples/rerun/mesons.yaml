# Tables 2 and 3 of arXiv:0804.1501, scaled down: see docs/paper.md.
title: Meson masses from point and stochastic sources at equal cost
ensemble:
  generate: { lattice: [8, 8, 8, 16], action: iwasaki, beta: 2.13, count: 112, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.04 }
sources:
  # Each of the first three sources takes twelve inversions on each configuration.
  point: { type: Point }
  ps: { type: Z2PSWall, times: 0-11 }
  sem: { type: Z2SEMWall, times: [0, 2, 4] }
  psHits: { type: Z2PSWall, times: [0], hits: 4 }
measurements:
  point: { type: meson, source: point, quarks: [l, l], channels: [pseudoscalar, vector] }
  ps: { type: meson, source: ps, quarks: [l, l] }
  sem: { type: meson, source: sem, quarks: [l, l], channels: [pseudoscalar, vector] }
  psHits: { type: meson, source: psHits, quarks: [l, l] }
results:
  piPoint: &pi { type: mass, of: point, channel: pseudoscalar, range: [5, 8] }
  piPs: { <<: *pi, of: ps }
  piSem: { <<: *pi, of: sem }
  piCost: { type: cost-comparison, of: [piPoint, piPs, piSem] }
  rhoPoint: &rho { type: mass, of: point, channel: vector, range: [5, 8] }
  rhoSem: { <<: *rho, of: sem }
  rhoCost: { type: cost-comparison, of: [rhoPoint, rhoSem] }
  piFourHits: { <<: *pi, of: psHits }
  piFourTimes: { <<: *pi, of: ps, times: [0, 2, 3, 4] }
  hitsOrTimes: { type: cost-comparison, of: [piFourHits, piFourTimes] }
  piBins: { type: bin-scan, of: piPs }
