import { tinyStudy, type Template } from './parts.js';

export const averaging: Template = {
  purpose: 'all-mode averaging: many cheap solves and a few exact ones',
  study: `${tinyStudy('The pion mass by all-mode averaging')}
quarks:
  l: { mass: 0.1 }

sources:
  # Eight walls, each solved exactly. They are here only for comparison: a study of your own does not need them.
  plain: { type: Z2PSWall, times: { from: 0, to: 14, step: 2 } }
  rough:
    type: Z2PSWall
    times: { from: 0, to: 14, step: 2 }
    # The same walls, solved approximately. On each configuration one is solved exactly too, which removes the bias.
    # \`zedtwo tune\` finds these keys for your own ensemble, and may add a shorter action.
    approximate: { tolerance: 1.0e-4, exact: 1 }

measurements:
  plainPion: { type: meson, source: plain, quarks: [l, l], channels: [pseudoscalar] }
  averagedPion: { type: meson, source: rough, quarks: [l, l], channels: [pseudoscalar] }

results:
  mPlain: { type: mass, of: plainPion, range: [5, 8] }
  mAveraged: { type: mass, of: averagedPion, range: [5, 8] }
  # An approximate solve counts as its fraction of an exact one's work. Lighter quarks and more walls gain more.
  gain: { type: cost-comparison, of: [mPlain, mAveraged] }
`,
};
