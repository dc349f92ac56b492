/** A user's own contraction, on the sources and quarks of a study, whose inversions it shares. */
import type { Json } from '../../../schemas/artifact.js';
import { MAX_QUARKS, ownSpec } from '../../../schemas/measurements/own.js';
import type { Sink } from '../../../schemas/smearing.js';
import { quarkInput, stageOf, type Contraction as Definition, type OwnStage } from '../../../stages/correlators/own.js';
import { withSink } from '../../../stages/correlators/sink.js';
import type { ContractionPlan } from '../../plan/contractions.js';
import type { NodeFacts } from '../../plan/graph.js';
import type { Quark } from '../../plan/source-hit.js';
import { effectiveMassFigures } from '../../report/figures/unfitted.js';
import { noProblems, problemAt, type Source, type StudyKinds } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';
import { atSink, contractLines, hasWallSink, sinkProblems, type Lines } from './sink.js';
import { describeQuarks, lookedUp, sourceAndQuarks } from './source-and-quarks.js';

export interface OwnParts {
  source: Source;
  quarks: Quark[];
  sink: Sink;
  params?: Json;
  /** The digest of the contraction's code. It tells this contraction from another with the same name. */
  code: string;
  runsIn: NodeFacts['runsIn'];
}

export function ownContraction(definition: Definition<never>, stage: OwnStage, parts: OwnParts): ContractionPlan {
  const { source, quarks, sink, params, code, runsIn } = parts;
  const spec = { type: definition.name, code, source, quarks, sink, params };
  const stages: Lines['stages'] = [stage, withSink(stage)];
  const paramsLabel = params === undefined ? '' : `, ${JSON.stringify(params)}`;
  return {
    ...atSink(source, sink),
    spec,
    runsIn,
    channels: [...definition.channels],
    choosesChannels: false,
    nodesPerColumn: quarks.length,
    isTwoPoint: true,
    sumsOverSource: true,
    signal: () => ({ part: null, symmetry: null }),
    subject: (channel) => `${definition.name}, ${channel}, ${describeQuarks(quarks)}${paramsLabel}`,
    contract: (site) =>
      contractLines(site, {
        stages,
        params: { origin: site.sourceHit.origin, code, ...(params !== undefined && { params }) },
        quarks: Object.fromEntries(quarks.map((quark, place) => [quarkInput(place), quark])),
        sink,
        inputs: definition.needsLinks ? { field: site.solves.field(site.sourceHit) } : {},
        copies: quarks.length * source.columns,
      }),
  };
}

export function ownSinkProblems(
  { name, needsLinks }: Definition<never>,
  sink: Sink,
  source: Source,
  kinds: StudyKinds,
) {
  const noSites = `${name} needs links, and a wall sink leaves no sites for them to join; use a point or a smeared sink`;
  return [
    ...sinkProblems(sink, source, kinds),
    ...problemAt('sink', sink === 'wall' && Boolean(needsLinks) && noSites),
  ];
}

/** `code` is the digest of the plug-in that defines it. */
export function ownKind(definition: Definition<never>, code: string) {
  const stages = Array.from({ length: MAX_QUARKS }, (_, fewer) => stageOf(definition, fewer + 1, code));
  return defineMeasurement({
    schema: ownSpec(definition.name),
    stages: [...stages, ...stages.map(withSink)],
    uses: sourceAndQuarks,
    sourceProblems: ({ sink }, source, kinds) => ownSinkProblems(definition, sink, source, kinds),
    needsCoulombGauge: hasWallSink,
    latticeProblems: noProblems,
    plan(planner, spec, key) {
      const { source, quarks, sink, params } = lookedUp(planner, spec, key);
      const parts: OwnParts = { source, quarks, sink, params: params as Json | undefined, code, runsIn: 'worker' };
      return planner.measure(ownContraction(definition, stages[quarks.length - 1], parts), key);
    },
    figures: effectiveMassFigures,
    mesonOrder: (_, measured) => measured,
  });
}
