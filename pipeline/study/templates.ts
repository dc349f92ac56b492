/** The studies that `zedtwo init` writes. Each is small enough to run in a moment, and needs no download. */

const common = (
  title: string,
  count: number,
) => `# A zedtwo study. \`zedtwo plan\` shows its cost, and \`zedtwo run\` computes what is missing.
# \`zedtwo schema --markdown\` lists every key. Coordinates are [x, y, z, t].
title: ${title}

ensemble:
  # A tiny quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: 2.1, count: ${count}, seed: 1 }
  # For your own gauge files, replace that line with these:
  # files: configs/ckpoint_lat.{trajectory}
  # trajectories: { from: 500, to: 2455, step: 5 }

action: { ls: 4, m5: 1.8 } # Shamir domain-wall quarks; add b and c for Möbius
solver: { tolerance: 1.0e-7 }
`;

const mesons = `${common('Pion and rho masses', 10)}
quarks:
  l: { mass: 0.1 }

sources:
  # A Z2PSWall costs one inversion for each time and hit, but gives pseudoscalars only.
  noise: { type: Z2PSWall, times: [0, 4, 8, 12], hits: 1, seed: 1 }
  # A Z2SEMWall costs four, and gives every channel. A Point costs twelve.
  spin: { type: Z2SEMWall, times: [0] }

measurements:
  pion: { type: meson, source: noise, quarks: [l, l], channels: [pseudoscalar, midpoint] }
  rho: { type: meson, source: spin, quarks: [l, l], channels: [vector] }

binning: { size: 1 }

results:
  # Change a range and run again: only that fit is redone.
  mPi: { type: mass, of: pion, channel: pseudoscalar, range: [5, 8] }
  mRho: { type: mass, of: rho, channel: vector, range: [4, 7] }
  mRes: { type: residual-mass, of: pion, range: [4, 8] }
`;

const bk = `${common('The kaon bag parameter', 6)}gaugeFix: { tolerance: 1.0e-14 } # Coulomb gauge, for the GF sources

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
`;

const formFactor = `${common('The K → π form factors', 10)}
quarks:
  l: { mass: 0.1 }
  s: { mass: 0.2 }

sources:
  # Also Point, Z2SEMWall or GFWall.
  noise: { type: Z2PSWall, times: [0, 8] }

results:
  # This adds every correlator that it needs. With initial: l, it is the pion's form factor.
  kl3:
    type: form-factor
    source: noise
    initial: s
    final: l
    spectator: l
    separation: 8 # time slices from source to sink
    massRange: [5, 8]
    range: [3, 5] # the plateau, between source and sink
    # A twist θ gives a quark the momentum 2π θ / L. The run prints the twists that make q² = 0.
    kinematics:
      - { initialTwist: [0.086, 0, 0] }
      - { finalTwist: [0.077, 0, 0] }
    # If they miss it, add {} for both mesons at rest, and let a fit to f₀ find f₊(0):
    # interpolate: pole
`;

/** The first is the default. */
export const TEMPLATES = new Map(Object.entries({ mesons, bk, 'form-factor': formFactor }));
