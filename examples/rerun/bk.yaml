# Tables 4 to 7 of arXiv:0804.1501, scaled down: see docs/paper.md.
title: B_K from five kinds of wall, and from one wall or two
ensemble:
  generate: { lattice: [8, 8, 8, 16], action: iwasaki, beta: 2.13, count: 56, seed: 1 }
action: { ls: 8, m5: 1.8 }
solver: { tolerance: 1.0e-6 }
quarks:
  l: { mass: 0.04 }
sources:
  ps: { type: Z2PSWall, hits: 4 }
  psGf: { type: Z2PSGFWall, hits: 4 }
  sem: { type: Z2SEMWall }
  semGf: { type: Z2SEMGFWall }
  wall: { type: GFWall, times: [2] }
  walls: { type: GFWall, times: [2, 14] }
measurements:
  # Both kaons from the same hit, as in the paper.
  ps: { type: bk, source: ps, quarks: [l, l], hitPairs: same }
  psGf: { type: bk, source: psGf, quarks: [l, l], hitPairs: same }
  sem: { type: bk, source: sem, quarks: [l, l], hitPairs: same }
  semGf: { type: bk, source: semGf, quarks: [l, l], hitPairs: same }
  # The same inversions, without the bias of that choice.
  psGfDistinct: { type: bk, source: psGf, quarks: [l, l], hitPairs: distinct }
  wall: { type: bk, source: wall, quarks: [l, l] }
  eachWall: { type: bk, source: walls, quarks: [l, l] }
  twoWalls: { type: bk, source: walls, quarks: [l, l], method: two-wall }
results:
  bWall: &bk { type: bk, of: wall, range: [4, 12] }
  bPs: { <<: *bk, of: ps }
  bPsGf: { <<: *bk, of: psGf }
  bSem: { <<: *bk, of: sem }
  bSemGf: { <<: *bk, of: semGf }
  bPsGfDistinct: { <<: *bk, of: psGfDistinct }
  cost: { type: cost-comparison, of: [bWall, bPs, bPsGf, bSem, bSemGf, bPsGfDistinct] }
  bEachWall: { <<: *bk, of: eachWall }
  bTwoWalls: { type: bk, of: twoWalls, range: [5, 11] }
  oneOrTwo: { type: cost-comparison, of: [bTwoWalls, bWall, bEachWall] }
  psHit0: { <<: *bk, of: ps, hits: [0] }
  psHit1: { <<: *bk, of: ps, hits: [1] }
  psHit2: { <<: *bk, of: ps, hits: [2] }
  psHit3: { <<: *bk, of: ps, hits: [3] }
  psScaled: { type: pdg, of: [psHit0, psHit1, psHit2, psHit3] }
  psGfHit0: { <<: *bk, of: psGf, hits: [0] }
  psGfHit1: { <<: *bk, of: psGf, hits: [1] }
  psGfHit2: { <<: *bk, of: psGf, hits: [2] }
  psGfHit3: { <<: *bk, of: psGf, hits: [3] }
  psGfScaled: { type: pdg, of: [psGfHit0, psGfHit1, psGfHit2, psGfHit3] }
