/** The names of gamma matrices and of correlator channels. */
import { z } from 'zod';
import { nearest } from './nearest.js';
import { canonicalWord } from './values.js';

// prettier-ignore
export const GAMMA_NAMES = [
  'Identity', 'Gamma5', 'GammaX', 'GammaY', 'GammaZ', 'GammaT',
  'GammaXGamma5', 'GammaYGamma5', 'GammaZGamma5', 'GammaTGamma5',
  'SigmaXY', 'SigmaXZ', 'SigmaXT', 'SigmaYZ', 'SigmaYT', 'SigmaZT',
] as const;
export type GammaName = (typeof GAMMA_NAMES)[number];

const MESON_ALIASES = ['pseudoscalar', 'vector', 'midpoint'] as const;

const WORDS = [...GAMMA_NAMES, ...MESON_ALIASES];

/** The proper spelling of a meson channel given in any letter case. Any other name is left as it is. */
export function canonicalChannel(name: string): string {
  const parts = name.split('/').map((part) => String(canonicalWord(WORDS, part)));
  return parts.every((part) => (WORDS as string[]).includes(part)) ? parts.join('/') : name;
}

/** The pairs (sink, source) whose mean is a meson channel. `midpoint` takes its pair on the mid-point fields. */
export function gammaPairs(channel: string): [GammaName, GammaName][] {
  if (channel === 'pseudoscalar' || channel === 'midpoint') return [['Gamma5', 'Gamma5']];
  if (channel === 'vector') return (['GammaX', 'GammaY', 'GammaZ'] as const).map((gamma) => [gamma, gamma]);
  return [channel.split('/') as [GammaName, GammaName]];
}

export const MESON_CHANNELS = [
  ...MESON_ALIASES,
  ...GAMMA_NAMES.flatMap((sink) => GAMMA_NAMES.map((source) => `${sink}/${source}`)),
];

function notAChannel({ input }: { input?: unknown }): string {
  const text = String(input);
  const parts = text.split('/');
  const guess =
    parts.length === 2
      ? parts.map((part) => nearest(part, GAMMA_NAMES))
      : [nearest(text, MESON_ALIASES) ?? nearest(`${text}/${text}`, MESON_CHANNELS)];
  const hint = guess.every(Boolean) ? `; did you mean ${guess.join('/')}?` : '.';
  const allowed = `${MESON_ALIASES.join(', ')}, or Sink/Source from ${GAMMA_NAMES.join(', ')}`;
  return `${JSON.stringify(input)} is not a channel${hint} Allowed: ${allowed}`;
}

/** `pseudoscalar`, `vector`, `midpoint` or `Sink/Source`, in any letter case. */
export const mesonChannel = z.preprocess(
  (value) => (typeof value === 'string' ? canonicalChannel(value) : value),
  z.enum(MESON_CHANNELS, { error: notAChannel }),
);
