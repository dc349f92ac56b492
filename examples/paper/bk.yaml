# Tables 4 to 6 of arXiv:0804.1501. Every bin spans at least 40 trajectories.
# The paper builds both kaons from the same hit, which is biased for the noisy GF types: see docs/physics.md.
title: B_K from five kinds of wall
ensemble:
  files: configs/ckpoint_lat.{trajectory}
  trajectories: { from: 500, to: 2415, step: 5 }
  lattice: [16, 16, 16, 32]
  shift: { start: [0, 0, 0, 0], step: [3, 5, 7, 11], from: 500, every: 5 }
action: { ls: 16, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  ps: { type: Z2PSWall, hits: 4 }
  psGf: { type: Z2PSGFWall, hits: 4 }
  sem: { type: Z2SEMWall }
  semGf: { type: Z2SEMGFWall }
  wall: { type: GFWall }
measurements:
  ps: { type: bk, source: ps, quarks: [l, l], hitPairs: same }
  psGf: { type: bk, source: psGf, quarks: [l, l], hitPairs: same }
  sem: { type: bk, source: sem, quarks: [l, l], hitPairs: same }
  semGf: { type: bk, source: semGf, quarks: [l, l], hitPairs: same }
  wall: { type: bk, source: wall, quarks: [l, l] }
binning: { size: 8 }
results:
  # Table 4: 384 inversions for each boundary condition
  psHit0: { type: bk, of: ps, hits: [0], range: [7, 22] }
  psHit1: { type: bk, of: ps, hits: [1], range: [9, 24] }
  psHit2: { type: bk, of: ps, hits: [2], range: [7, 25] }
  psHit3: { type: bk, of: ps, hits: [3], range: [9, 24] }
  psGfHit0: { type: bk, of: psGf, hits: [0], range: [7, 24] }
  psGfHit1: { type: bk, of: psGf, hits: [1], range: [9, 23] }
  psGfHit2: { type: bk, of: psGf, hits: [2], range: [10, 23] }
  psGfHit3: { type: bk, of: psGf, hits: [3], range: [8, 22] }
  semThird: { type: bk, of: sem, range: [9, 24], bin: 3, trajectories: &third { from: 500, to: 2415, step: 15 } }
  semGfThird: { type: bk, of: semGf, range: [10, 24], bin: 3, trajectories: *third }
  # Table 5: two interleaved halves
  semEven: { type: bk, of: sem, range: [9, 23], bin: 4, trajectories: &even { from: 500, to: 2415, step: 10 } }
  semOdd: { type: bk, of: sem, range: [8, 23], bin: 4, trajectories: &odd { from: 505, to: 2415, step: 10 } }
  semGfEven: { type: bk, of: semGf, range: [8, 24], bin: 4, trajectories: *even }
  semGfOdd: { type: bk, of: semGf, range: [7, 25], bin: 4, trajectories: *odd }
  wallEven: { type: bk, of: wall, range: [7, 25], bin: 4, trajectories: *even }
  wallOdd: { type: bk, of: wall, range: [8, 25], bin: 4, trajectories: *odd }
  # Table 6: 1536 inversions for each boundary condition
  psAll: { type: bk, of: ps, range: [8, 24] }
  psGfAll: { type: bk, of: psGf, range: [8, 25] }
  semAll: { type: bk, of: sem, range: [7, 23] }
  semGfAll: { type: bk, of: semGf, range: [7, 24] }
  wallThird: { type: bk, of: wall, range: [9, 23], bin: 3, trajectories: *third }
  cost: { type: cost-comparison, of: [wallThird, psAll, psGfAll, semAll, semGfAll] }
  # The columns "Scaled fit"
  psScaled: { type: pdg, of: [psHit0, psHit1, psHit2, psHit3], applyTo: [psAll] }
  psGfScaled: { type: pdg, of: [psGfHit0, psGfHit1, psGfHit2, psGfHit3], applyTo: [psGfAll] }
  semScaled: { type: pdg, of: [semEven, semOdd], applyTo: [semThird, semAll] }
  semGfScaled: { type: pdg, of: [semGfEven, semGfOdd], applyTo: [semGfThird, semGfAll] }
  wallScaled: { type: pdg, of: [wallEven, wallOdd], applyTo: [wallThird] }
