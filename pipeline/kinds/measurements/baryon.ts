import { sumOf } from '../../../schemas/collections.js';
import { BARYON_CHANNELS, baryonSpec, type BaryonSpec } from '../../../schemas/measurements/baryon.js';
import { contractBaryon, contractBaryonAtSink } from '../../../stages/correlators/baryon/index.js';
import { baryonInfo } from '../../../stages/support/formats/correlators/baryons.js';
import type { ContractionPlan } from '../../plan/contractions.js';
import type { Quark } from '../../plan/source-hit.js';
import { effectiveMassFigures } from '../../report/figures/unfitted.js';
import { noProblems, problemAt, sourceTypesWhere, type Source } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';
import { atSink, contractLines, hasWallSink, sinkProblems } from './sink.js';
import { describeMomentum, lookedUp, momentumProblems, sourceAndQuarks } from './source-and-quarks.js';

interface Baryon extends Omit<BaryonSpec, 'source' | 'quarks'> {
  source: Source;
  quarks: Quark[];
}

/** The time of the contraction for each site. */
const MICROSECONDS = { octet: 3, decuplet: 6 };

function baryonContraction(spec: Baryon): ContractionPlan {
  const { source, momentum, sink } = spec;
  const [twice, once] = spec.quarks;
  const channels = BARYON_CHANNELS.filter((channel) => spec.channels.includes(channel));
  return {
    ...atSink(source, sink),
    spec,
    channels,
    choosesChannels: false,
    nodesPerColumn: 1,
    isTwoPoint: true,
    isForwardOnly: () => true,
    sumsOverSource: false,
    signal: () => ({ part: 'real', symmetry: 'none' }),
    subject: (channel) =>
      `${channel}, quarks ${twice.name}, ${twice.name} and ${once.name}${describeMomentum(momentum)}`,
    contract: (site) =>
      contractLines(site, {
        stages: [contractBaryon, contractBaryonAtSink],
        params: { origin: site.sourceHit.origin, momentum, channels },
        quarks: { twice, once },
        sink,
        microseconds: sink === 'wall' ? 0 : sumOf(channels, (channel) => MICROSECONDS[channel]),
      }),
  };
}

export const baryon = defineMeasurement({
  schema: baryonSpec,
  stages: [contractBaryon, contractBaryonAtSink],
  uses: sourceAndQuarks,
  sourceProblems({ quarks: [a, b], channels, momentum, sink }, source, kinds) {
    const exact = sourceTypesWhere(kinds, ({ noisy }) => !noisy);
    const noise = `${source.name} is a ${source.type}, whose noise cancels between a quark and an antiquark but not among three quarks; use a ${exact} source`;
    if (source.noisy) return problemAt('source', noise);
    const unlike = `the decuplet has three quarks of one flavour; give [${a}, ${a}] or [${b}, ${b}], or only the channel octet`;
    return [
      ...problemAt('quarks', channels.includes('decuplet') && a !== b && unlike),
      ...momentumProblems(momentum, source, kinds),
      ...sinkProblems(sink, source, kinds),
    ];
  },
  latticeProblems: noProblems,
  needsCoulombGauge: hasWallSink,
  plan: (planner, spec, key) => planner.measure(baryonContraction(lookedUp(planner, spec, key)), key),
  figures: effectiveMassFigures,
  mesonOrder: undefined,
  hadronsModule: { name: 'baryon', info: baryonInfo },
});
