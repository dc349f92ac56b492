import { tinyStudy, type Template } from './parts.js';

export const bk: Template = {
  purpose: 'the kaon bag parameter B_K',
  study: `${tinyStudy('The kaon bag parameter')}gaugeFix: { tolerance: 1.0e-14 } # Coulomb gauge, for the GF sources

quarks:
  # Equal masses share their inversions.
  s: { mass: 0.2 }
  d: { mass: 0.2 }

sources:
  # Also Z2PSWall, Z2SEMWall, Z2PSGFWall or Z2SEMGFWall; give those two hits or more.
  wall: { type: GFWall, times: [0] }

measurements:
  # Each column is solved with periodic and with antiperiodic time.
  # For method: two-wall, give the source two times, such as [2, 14].
  mixing: { type: bk, source: wall, quarks: [s, d], method: single-wall }
  # This shares the antiperiodic solves, and so costs no inversion.
  kaon: { type: meson, source: wall, quarks: [s, d], channels: [pseudoscalar] }

results:
  bK: { type: bk, of: mixing, range: [5, 11] }
  mK: { type: mass, of: kaon, range: [5, 8] }
`,
};
