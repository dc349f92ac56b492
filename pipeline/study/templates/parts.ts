/** What a template is, and the lines that several share. */

export interface Template {
  /** A few words for `init --help`. */
  purpose: string;
  study: string;
  /** A file that the study reads, to be written beside it. */
  sample?: { name: string; text: () => string };
}

export const heading = (title: string) => `\
# A zedtwo study. \`zedtwo plan\` shows its cost, and \`zedtwo run\` computes what is missing.
# \`zedtwo schema --markdown\` lists every key. Coordinates are [x, y, z, t].
title: ${title}
`;

export const OWN_FILES = `\
  # For your own gauge files, replace that line with these:
  # files: configs/ckpoint_lat.{trajectory}
  # trajectories: { from: 500, to: 2455, step: 5 }
`;

/** Templates that begin alike share their fields and solves in a store. Fewer than ten fields would draw a warning. */
export const tinyStudy = (title: string) => `${heading(title)}
ensemble:
  # A tiny, coarse quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [4, 4, 4, 16], action: iwasaki, beta: 2.1, count: 10, seed: 1 }
${OWN_FILES}
# Shamir domain-wall quarks; add b and c for Möbius. So short an ls is quick, but leaves a residual mass near 0.1.
action: { ls: 4, m5: 1.8 }
solver: { tolerance: 1.0e-7 }
`;

/** A constant that sets the scale, as an entry of `results`. */
export const FLOW_RADIUS = `\
  # The quenched continuum has √(8 t₀) = 0.941(7) r₀, and r₀ = 0.5 fm by convention.
  radius: { type: constant, value: 0.4705, error: 0.0035, unit: fm }
`;
