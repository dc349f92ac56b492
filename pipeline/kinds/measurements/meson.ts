import { gammaPairs, MESON_CHANNELS } from '../../../schemas/channels.js';
import { mesonSpec, type MesonSpec } from '../../../schemas/measurements/meson.js';
import type { TypedSpec } from '../../../schemas/study.js';
import { contractMeson, contractMesonAtSink } from '../../../stages/correlators/meson.js';
import type { Signal } from '../../../stages/support/analysis/two-point.js';
import { GAMMA, product, type SpinMatrix } from '../../../stages/support/lattice/gamma.js';
import type { ContractionPlan } from '../../plan/contractions.js';
import type { Quark } from '../../plan/source-hit.js';
import { effectiveMassFigures } from '../../report/figures/unfitted.js';
import { noProblems, problemAt, sourceTypesWhere, type Source } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';
import { atSink, contractLines, hasWallSink, sinkProblems } from './sink.js';
import { describeMomentum, describeQuarks, lookedUp, momentumProblems, sourceAndQuarks } from './source-and-quarks.js';

export interface Meson extends Omit<MesonSpec, 'source' | 'quarks'> {
  source: Source;
  quarks: Quark[];
}

export const isMeson = (spec: TypedSpec): spec is Meson => spec.type === 'meson';

const commute = (a: SpinMatrix, b: SpinMatrix) => product(a, b).power[0] === product(b, a).power[0];

/**
 * Time reflection conjugates sink and source by γt γ₅, and parity by γt. Since C(p)* = C(−p) on the ensemble, a
 * correlator that is odd under parity is imaginary.
 */
function signalOf(channel: string): Signal {
  const [[sink, source]] = gammaPairs(channel);
  const evenUnder = (matrix: SpinMatrix) => commute(GAMMA[sink], matrix) === commute(GAMMA[source], matrix);
  return {
    part: evenUnder(GAMMA.GammaT) ? 'real' : 'imaginary',
    symmetry: evenUnder(GAMMA.GammaTGamma5) ? 'even' : 'odd',
  };
}

export function mesonContraction(parts: Omit<Meson, 'type' | 'sink'> & Partial<Pick<Meson, 'sink'>>): ContractionPlan {
  const { source, quarks, momentum, sink = 'point' } = parts;
  const channels = MESON_CHANNELS.filter((channel) => parts.channels.includes(channel));
  const spec: Meson = { type: 'meson', source, quarks, momentum, sink, channels };
  return {
    ...atSink(source, sink),
    spec,
    channels,
    choosesChannels: true,
    boundToAction: channels.find((channel) => channel === 'midpoint'),
    nodesPerColumn: 1,
    isTwoPoint: true,
    sumsOverSource: true,
    signal: signalOf,
    subject: (channel) => `${channel}, ${describeQuarks(quarks)}${describeMomentum(momentum)}`,
    contract: (site) =>
      contractLines(site, {
        stages: [contractMeson, contractMesonAtSink],
        params: { origin: site.sourceHit.origin, momentum, channels },
        quarks: { quark: quarks[0], antiquark: quarks[1] },
        sink,
      }),
  };
}

export const meson = defineMeasurement({
  schema: mesonSpec,
  stages: [contractMeson, contractMesonAtSink],
  uses: sourceAndQuarks,
  sourceProblems({ channels, momentum, sink }, source, kinds) {
    const { type, columns, gauge } = source;
    const withSpin = sourceTypesWhere(kinds, (other) => other.columns === 4 && other.gauge === gauge);
    const needSpin = channels.filter((channel) => gammaPairs(channel).some(([, from]) => from !== 'Gamma5'));
    const noSpin = `needs explicit spin, but ${type} allows only Gamma5 at the source; use ${withSpin}`;
    const local =
      'midpoint is a term of the Ward identity, which holds at a point sink only; move it to a measurement with no sink, which solves nothing more';
    return [
      ...(columns === 1 ? needSpin : []).flatMap((channel) => problemAt('channels', `${channel} ${noSpin}`)),
      ...momentumProblems(momentum, source, kinds),
      ...sinkProblems(sink, source, kinds),
      ...problemAt('channels', sink !== 'point' && channels.includes('midpoint') && local),
    ];
  },
  latticeProblems: noProblems,
  needsCoulombGauge: hasWallSink,
  plan: (planner, spec, key) => planner.measure(mesonContraction(lookedUp(planner, spec, key)), key),
  figures: effectiveMassFigures,
  mesonOrder: ({ channels }) => channels,
});
