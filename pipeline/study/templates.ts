/** The studies that `zedtwo init` writes. Each is small enough to run in a moment, and needs no download. */

const heading = (
  title: string,
) => `# A zedtwo study. \`zedtwo plan\` shows its cost, and \`zedtwo run\` computes what is missing.
# \`zedtwo schema --markdown\` lists every key. Coordinates are [x, y, z, t].
title: ${title}
`;

const OWN_FILES = `  # For your own gauge files, replace that line with these:
  # files: configs/ckpoint_lat.{trajectory}
  # trajectories: { from: 500, to: 2455, step: 5 }
`;

const common = (title: string, count: number) => `${heading(title)}
ensemble:
  # A tiny quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: 2.1, count: ${count}, seed: 1 }
${OWN_FILES}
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

const flow = `${heading('The scale from the gradient flow')}
ensemble:
  # A small, coarse quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [8, 8, 8, 8], action: wilson, beta: 5.7, count: 16, separation: 20, seed: 1 }
${OWN_FILES}
measurements:
  # The energy density and the topological charge, at every fourth step. It needs no quarks.
  # A finer lattice needs a longer time: raise it, and the flow goes on from where it stopped.
  flow: { type: flow, time: 1.4, step: 0.025, every: 4 }

results:
  t0: { type: flow-scale, of: flow, scale: t0 } # t₀ / a²
  w0: { type: flow-scale, of: flow, scale: w0 } # w₀ / a
  # The lattice spacing, from the quenched √(8 t₀) = 0.941(7) r₀, with r₀ = 0.5 fm.
  radius: { type: constant, value: 0.4705, error: 0.0035, unit: fm }
  a: { type: expression, formula: radius / sqrt(8 * t0), unit: fm }
`;

/** The first is the default. */
export const TEMPLATES = new Map(Object.entries({ mesons, bk, 'form-factor': formFactor, flow }));
