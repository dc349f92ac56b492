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
    # The same walls, solved approximately. On each configuration, one wall is also solved exactly, which removes the bias.
    # \`zedtwo tune\` finds these settings for your own ensemble, and may suggest a smaller ls.
    approximate: { tolerance: 1.0e-4, exact: 1 }

measurements:
  plainPion: { type: meson, source: plain, quarks: [l, l], channels: [pseudoscalar] }
  averagedPion: { type: meson, source: rough, quarks: [l, l], channels: [pseudoscalar] }

results:
  mPlain: { type: mass, of: plainPion, range: [5, 8] }
  mAveraged: { type: mass, of: averagedPion, range: [5, 8] }
  # How many times less work gives the same error. The gain is larger for lighter quarks and more walls.
  gain: { type: cost-comparison, of: [mPlain, mAveraged] }
`,
};
