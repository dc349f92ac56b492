import { tinyStudy, type Template } from './parts.js';

export const baryons: Template = {
  purpose: 'nucleon and Δ masses, with smearing',
  study: `${tinyStudy('Baryon masses, with smearing')}
quarks:
  # A heavy quark, because with lighter quarks a baryon's signal is lost in noise sooner.
  q: { mass: 0.2 }

sources:
  # Baryons need a Point or a GFWall. Smearing, here over about 0.3 fm, weakens the excited states.
  fat: { type: Point, origins: [[0, 0, 0, 0]], smearing: { width: 1.5, iterations: 8 } }

measurements:
  # With quarks l and s, the octet is N for [l, l], Σ for [l, s] and Ξ for [s, l]; the decuplet is Δ or Ω.
  toPoint: { type: baryon, source: fat, quarks: [q, q], channels: [octet, decuplet] }
  # Another sink costs no inversion.
  toFat: { type: baryon, source: fat, quarks: [q, q], channels: [octet], sink: { width: 1.5, iterations: 8 } }

results:
  # A baryon is not folded. End the range before T/2, since the second half has the opposite parity.
  mN: { type: mass, of: toPoint, channel: octet, range: [3, 6] }
  mNFatSink: { type: mass, of: toFat, range: [3, 6] } # on a plateau, the sinks agree
  mDelta: { type: mass, of: toPoint, channel: decuplet, range: [3, 6] }
  # The two masses fluctuate together, so their difference has a smaller error than either.
  splitting: { type: expression, formula: mDelta - mN }
`,
};
