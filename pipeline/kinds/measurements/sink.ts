/** Shared by the measurements that take a `sink`. */
import { mapValues } from '../../../schemas/collections.js';
import type { Sink } from '../../../schemas/smearing.js';
import type { SinkStage } from '../../../stages/correlators/sink.js';
import { onEachHit, type ContractionSite } from '../../plan/contractions.js';
import { smearingMicroseconds } from '../../plan/costs.js';
import type { Node } from '../../plan/graph.js';
import { describeSource, type Quark } from '../../plan/source-hit.js';
import { problemAt, sourceTypesWhere, type Source, type StudyKinds } from '../../study/kinds.js';

export interface Lines {
  /** The stage for point sinks, and the stage that `withSink` makes of it. */
  stages: [local: SinkStage, other: SinkStage];
  params: object;
  /** The quark of each input. */
  quarks: Record<string, Quark>;
  sink: Sink;
  /** Further inputs, and the costs of the contraction itself: see `ContractionSite.add`. */
  inputs?: Record<string, Node>;
  copies?: number;
  microseconds?: number;
}

/** Adds the contraction of these quark lines at their sink. Every sink takes the same solves. */
export function contractLines({ solves, sourceHit, add }: ContractionSite, lines: Lines): Node {
  const { stages, params, quarks, sink, copies = 0, microseconds = 0 } = lines;
  const propagators = mapValues(quarks, (quark) => solves.propagator(quark, sourceHit));
  const inputs = { ...propagators, ...lines.inputs };
  if (sink === 'point') return add(stages[0], params, inputs, copies, microseconds);
  const smeared = sink === 'wall' ? 0 : new Set(Object.values(propagators)).size * sourceHit.source.columns;
  return add(
    stages[1],
    { ...params, sink, twists: mapValues(quarks, ({ twist }) => twist) },
    { ...inputs, field: solves.field(sourceHit) },
    // The mid-point fields are not copied.
    copies + smeared / 2,
    microseconds + (sink === 'wall' ? 0 : smearingMicroseconds(smeared, sink)),
  );
}

export const hasWallSink = ({ sink }: { sink: Sink }) => sink === 'wall';

export function sinkProblems(sink: Sink, { name, type, gauge, columns, noisy }: Source, kinds: StudyKinds) {
  const fixed = sourceTypesWhere(
    kinds,
    (other) => other.gauge === 'Coulomb' && other.columns === columns && other.noisy === noisy,
  );
  const cure = `use a ${fixed} source, or smear the sink with { width, iterations }`;
  const unfixed = `a wall sink needs Coulomb gauge, but ${name} is a ${type}, which is solved with no gauge fixing; ${cure}`;
  return problemAt('sink', sink === 'wall' && gauge !== 'Coulomb' && unfixed);
}

const describeSink = (sink: Sink) =>
  sink === 'point' ? '' : sink === 'wall' ? ', wall sink' : `, sink width ${sink.width}`;

/** The members of a `ContractionPlan` that has this sink, and one probe for each position and hit of its source. */
export const atSink = (source: Source, sink: Sink) => ({
  ...onEachHit(source),
  sink,
  sourceLabel: describeSource(source) + describeSink(sink),
});
