/** A user's own contraction, on the sources and quarks of a study, whose inversions it shares. */
import type { Json } from '../../../schemas/artifact.js';
import { MAX_QUARKS, ownSpec } from '../../../schemas/measurements/own.js';
import { quarkInput, stageOf, type Contraction as Definition, type OwnStage } from '../../../stages/correlators/own.js';
import { onEachShot, type Contraction } from '../../plan/contractions.js';
import type { Node, NodeFacts } from '../../plan/graph.js';
import type { Quark } from '../../plan/shot.js';
import { effectiveMassFigures } from '../../report/figures/unfitted.js';
import { noProblems, type Source } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';
import { describeQuarks, sourceAndQuarks } from './quark-list.js';

export interface OwnParts {
  source: Source;
  quarks: Quark[];
  params?: Json;
  /** The digest that the stage was made with. It tells this contraction from another of its name. */
  code: string;
  runsIn: NodeFacts['runsIn'];
}

export function ownContraction(definition: Definition<never>, stage: OwnStage, parts: OwnParts): Contraction {
  const { source, quarks, params, code, runsIn } = parts;
  const spec = { type: definition.name, code, source, quarks, params };
  return {
    ...onEachShot(source),
    spec,
    runsIn,
    channels: [...definition.channels],
    choosesChannels: false,
    stepsPerColumn: quarks.length,
    isTwoPoint: true,
    sumsOverSource: true,
    signal: () => ({ part: null, symmetry: null }),
    subject: (channel) =>
      [
        definition.name,
        channel,
        describeQuarks(quarks),
        ...(params === undefined ? [] : [JSON.stringify(params)]),
      ].join(', '),
    contract({ solves, shot, add }) {
      const inputs: Record<string, Node | Node[]> = Object.fromEntries(
        quarks.map((quark, place) => [quarkInput(place), solves.propagator(quark, shot)]),
      );
      if (definition.needsLinks) inputs.field = solves.field(shot);
      return add(
        stage,
        { origin: shot.origin, code, ...(params !== undefined && { params }) },
        inputs,
        quarks.length * source.columns,
      );
    },
  };
}

/** `code` is the digest of the plug-in that defines it. */
export function ownKind(definition: Definition<never>, code: string) {
  const stages = Array.from({ length: MAX_QUARKS }, (_, fewer) => stageOf(definition, fewer + 1, code));
  return defineMeasurement({
    schema: ownSpec(definition.name),
    stages,
    uses: sourceAndQuarks,
    sourceProblems: noProblems,
    latticeProblems: noProblems,
    plan(planner, spec, key) {
      const quarks = spec.quarks.map((name) => planner.quark(name, key));
      const parts = {
        source: planner.source(spec.source, key),
        quarks,
        params: spec.params as Json | undefined,
        code,
        runsIn: 'worker' as const,
      };
      return planner.measure(ownContraction(definition, stages[quarks.length - 1], parts), key);
    },
    figures: effectiveMassFigures,
    mesonOrder: (_, measured) => measured,
  });
}
