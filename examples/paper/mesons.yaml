# Tables 2 and 3 and the appendix of arXiv:0804.1501.
# Each row that costs 4704 has a measurement of its own, so `zedtwo plan mesons.yaml --only piPoint1` counts just that
# row. Sources that overlap share their inversions. The other rows are selections.
title: Meson masses from point and stochastic sources
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2455, step: 5 }
  lattice: [16, 16, 16, 32]
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  point1: { type: Point, origins: [[0, 0, 0, 0]] }
  point2: { type: Point, origins: [[8, 8, 8, 16]] }
  points: { type: Point, origins: [[0, 0, 0, 0], [8, 8, 8, 16]] }
  ps: { type: Z2PSWall, times: { from: 0, to: 22, step: 2 } }
  psHits: { type: Z2PSWall, times: [0], hits: 4 }
  sem: { type: Z2SEMWall, times: [0, 4, 8, 12] }
  sem_0_4_8: { type: Z2SEMWall, times: [0, 4, 8] }
  sem_0_4_12: { type: Z2SEMWall, times: [0, 4, 12] }
  sem_0_8_12: { type: Z2SEMWall, times: [0, 8, 12] }
  sem_4_8_12: { type: Z2SEMWall, times: [4, 8, 12] }
measurements:
  ps: { type: meson, source: ps, quarks: [l, l], channels: [pseudoscalar] }
  psHits: { type: meson, source: psHits, quarks: [l, l], channels: [pseudoscalar] }
  point1: { type: meson, source: point1, quarks: [l, l], channels: [pseudoscalar, vector] }
  point2: { type: meson, source: point2, quarks: [l, l], channels: [pseudoscalar, vector] }
  points: { type: meson, source: points, quarks: [l, l], channels: [pseudoscalar, vector] }
  sem: { type: meson, source: sem, quarks: [l, l], channels: [pseudoscalar, vector] }
  sem_0_4_8: { type: meson, source: sem_0_4_8, quarks: [l, l], channels: [pseudoscalar, vector] }
  sem_0_4_12: { type: meson, source: sem_0_4_12, quarks: [l, l], channels: [pseudoscalar, vector] }
  sem_0_8_12: { type: meson, source: sem_0_8_12, quarks: [l, l], channels: [pseudoscalar, vector] }
  sem_4_8_12: { type: meson, source: sem_4_8_12, quarks: [l, l], channels: [pseudoscalar, vector] }
binning: { size: 8 }
results:
  # Table 2
  piPoint1: &piPoint { type: mass, of: point1, channel: pseudoscalar, range: [10, 16], errors: bootstrap }
  piPoint2: { <<: *piPoint, of: point2 }
  piPoints: { <<: *piPoint, of: points }
  piPs: &piWall { type: mass, of: ps, channel: pseudoscalar, range: [11, 16], errors: bootstrap }
  piPs_0a: { <<: *piWall, of: psHits, hits: [0] }
  piPs_0b: { <<: *piWall, of: psHits, hits: [1] }
  piPs_0c: { <<: *piWall, of: psHits, hits: [2] }
  piPs_0d: { <<: *piWall, of: psHits, hits: [3] }
  piPs_2: { <<: *piWall, times: [2] }
  piPs_4: { <<: *piWall, times: [4] }
  piPs_6: { <<: *piWall, times: [6] }
  piPs_8: { <<: *piWall, times: [8] }
  piPs_10: { <<: *piWall, times: [10] }
  piPs_12: { <<: *piWall, times: [12] }
  piPs_14: { <<: *piWall, times: [14] }
  piPs_16: { <<: *piWall, times: [16] }
  piPs_18: { <<: *piWall, times: [18] }
  piPs_20: { <<: *piWall, times: [20] }
  piPs_22: { <<: *piWall, times: [22] }
  piPsFourTimes: { <<: *piWall, times: [0, 4, 6, 8] }
  piPsFourHits: { <<: *piWall, of: psHits }
  piSem_0: { <<: *piWall, of: sem, times: [0] }
  piSem_4: { <<: *piWall, of: sem, times: [4] }
  piSem_8: { <<: *piWall, of: sem, times: [8] }
  piSem_12: { <<: *piWall, of: sem, times: [12] }
  piSem_0_4_8: { <<: *piWall, of: sem_0_4_8 }
  piSem_0_4_12: { <<: *piWall, of: sem_0_4_12 }
  piSem_0_8_12: { <<: *piWall, of: sem_0_8_12 }
  piSem_4_8_12: { <<: *piWall, of: sem_4_8_12 }
  piSem: { <<: *piWall, of: sem }
  # Table 3
  rhoPoint1: &rho { type: mass, of: point1, channel: vector, range: [9, 16], errors: bootstrap }
  rhoPoint2: { <<: *rho, of: point2 }
  rhoPoints: { <<: *rho, of: points }
  rhoSem_0: { <<: *rho, of: sem, times: [0] }
  rhoSem_4: { <<: *rho, of: sem, times: [4] }
  rhoSem_8: { <<: *rho, of: sem, times: [8] }
  rhoSem_12: { <<: *rho, of: sem, times: [12] }
  rhoSem_0_4_8: { <<: *rho, of: sem_0_4_8 }
  rhoSem_0_4_12: { <<: *rho, of: sem_0_4_12 }
  rhoSem_0_8_12: { <<: *rho, of: sem_0_8_12 }
  rhoSem_4_8_12: { <<: *rho, of: sem_4_8_12 }
  rhoSem: { <<: *rho, of: sem }
  # The comparisons at equal cost
  piCost: { type: cost-comparison, of: [piPoint1, piPoint2, piPs, piSem_0_4_8] }
  rhoCost: { type: cost-comparison, of: [rhoPoint1, rhoPoint2, rhoSem_0_4_8] }
  hitsOrTimes: { type: cost-comparison, of: [piPsFourHits, piPsFourTimes] }
  # The appendix fits every source on 10-16
  piPsEarly: { <<: *piPoint, of: ps }
  piSemEarly: { <<: *piPoint, of: sem }
  pointBins: { type: bin-scan, of: piPoints }
  psBins: { type: bin-scan, of: piPsEarly }
  semBins: { type: bin-scan, of: piSemEarly }
