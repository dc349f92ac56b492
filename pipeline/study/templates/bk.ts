import { tinyStudy, type Template } from './parts.js';

export const bk: Template = {
  purpose: 'the kaon bag parameter B_K',
  study: `${tinyStudy('The kaon bag parameter')}gaugeFix: { tolerance: 1.0e-14 } # Coulomb gauge, for the GF sources

quarks:
  # Quarks of equal mass are solved only once.
  s: { mass: 0.2 }
  d: { mass: 0.2 }

sources:
  # You can also use Z2PSWall, Z2SEMWall, Z2PSGFWall or Z2SEMGFWall, with at least two hits.
  wall: { type: GFWall, times: [0] }

measurements:
  # The source is solved twice: with periodic and with antiperiodic time.
  # For method: two-wall, give the source two times, such as [2, 14].
  mixing: { type: bk, source: wall, quarks: [s, d], method: single-wall }
  # This shares the antiperiodic solves, and so costs no inversion.
  kaon: { type: meson, source: wall, quarks: [s, d], channels: [pseudoscalar] }

results:
  bK: { type: bk, of: mixing, range: [5, 11] }
  mK: { type: mass, of: kaon, range: [5, 8] }
`,
};
