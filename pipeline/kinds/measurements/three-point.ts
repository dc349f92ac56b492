import { THREE_POINT_CHANNELS, threePointSpec } from '../../../schemas/measurements/three-point.js';
import type { TypedSpec } from '../../../schemas/study.js';
import { contractThreePoint } from '../../../stages/correlators/three-point.js';
import { onEachHit, type ContractionPlan } from '../../plan/contractions.js';
import type { Quark } from '../../plan/source-hit.js';
import type { SequentialSink } from '../../plan/solves.js';
import { noProblems, problemAt, type Source } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';

const ROLES = ['initial', 'final', 'spectator'] as const;

export const isThreePoint = (spec: TypedSpec): spec is TypedSpec & SequentialSink => spec.type === 'three-point';

export function threePointContraction(parts: SequentialSink & { source: Source; initial: Quark }): ContractionPlan {
  const { source, initial, final, spectator, separation, momentum } = parts;
  const spec = { type: 'three-point', source, initial, final, spectator, separation, momentum };
  return {
    ...onEachHit(source),
    spec,
    channels: [...THREE_POINT_CHANNELS],
    choosesChannels: false,
    nodesPerColumn: 4,
    isTwoPoint: false,
    sumsOverSource: true,
    signal: (channel) => ({ part: channel === 'GammaT' ? 'real' : 'imaginary', symmetry: 'none' }),
    subject: (channel) => `${channel}, ${initial.name} → ${final.name}`,
    contract({ solves, sourceHit, studyKey, add }) {
      const inputs = {
        initial: solves.propagator(initial, sourceHit),
        sequential: solves.sequential(spec, sourceHit, studyKey),
      };
      return add(contractThreePoint, { origin: sourceHit.origin, momentum }, inputs);
    },
  };
}

export const threePoint = defineMeasurement({
  schema: threePointSpec,
  stages: [contractThreePoint],
  uses: (spec) => ({ source: spec.source, quarks: ROLES.map((role) => ({ name: spec[role], path: [role] })) }),
  sourceProblems: noProblems,
  latticeProblems: ({ separation }, [, , , T]) =>
    problemAt('separation', separation >= T && `${separation} is outside the lattice; give 1 to ${T - 1}`),
  plan(planner, spec, key) {
    const [initial, final, spectator] = ROLES.map((role) => planner.quark(spec[role], key));
    const source = planner.source(spec.source, key);
    return planner.measure(threePointContraction({ ...spec, source, initial, final, spectator }), key);
  },
  figures: () => [],
  mesonOrder: undefined,
});
