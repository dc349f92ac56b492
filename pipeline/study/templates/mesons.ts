import { tinyStudy, type Template } from './parts.js';

export const mesons: Template = {
  purpose: 'pion and rho masses, and the residual mass',
  study: `${tinyStudy('Pion and rho masses')}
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
`,
};
