/** Shared by the measurements that put four-quark operators between two kaons. They all need the same solves. */
import type { KaonPairSpec } from '../../../schemas/measurements/kaon-pair.js';
import { bagCurves, realCurves } from '../../../stages/support/analysis/between-kaons.js';
import { curveRows, pointsIn } from '../../../stages/support/analysis/curves.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import type { KaonPairStage } from '../../../stages/support/contraction/kaon-pair-stage.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { ContractionPlan } from '../../plan/contractions.js';
import type { MeasurementTraits, PlannedMeasurement } from '../../plan/measurement.js';
import { listedBriefly, selectProbes } from '../../plan/positions-and-hits.js';
import { describeSource, type Quark } from '../../plan/source-hit.js';
import type { CurveStyle, Figure } from '../../report/chart.js';
import { curveFigure } from '../../report/figures/fits.js';
import { plottable, type Unfitted } from '../../report/figures/unfitted.js';
import { noProblems, problemAt, sourceTypesWhere, type Source } from '../../study/kinds.js';
import type { MeasurementKind } from '../kind.js';
import { describeQuarks, lookedUp, sourceAndQuarks } from './source-and-quarks.js';

/** What tells one such kind from another. */
interface Operators {
  /** What messages call them. */
  name: string;
  stage: KaonPairStage;
  channels: readonly string[];
  traits?: Partial<MeasurementTraits>;
}

interface KaonPair extends Omit<KaonPairSpec, 'source' | 'quarks'> {
  source: Source;
  quarks: Quark[];
  /** Whether the two kaons take different hits: `hitPairs`, or its default. */
  distinct: boolean;
}

interface KaonPairTraits {
  spec: KaonPair;
  /** The same measurement, with both kaons from one hit. */
  withSameHits(): ContractionPlan;
}

export type PlannedKaonPair = PlannedMeasurement & KaonPairTraits;

export const isKaonPair = (measured: PlannedMeasurement): measured is PlannedKaonPair => 'withSameHits' in measured;

/** The two-point functions that the bag parameter of an operator is divided by. */
export const kaonChannels = (operator: number) =>
  operator === 1 ? ['axial1', 'axial2'] : ['pseudoscalar1', 'pseudoscalar2'];

const wallsOf = ({ origins }: Source) => origins.map((origin) => origin[3]);

/** The slices on which the operator lies between the two kaons. */
export function betweenKaons({ method, source }: KaonPair, T: number): TimeRange {
  const walls = method === 'two-wall' ? wallsOf(source) : [0, T];
  return [walls[0] + 1, walls[1] - 1];
}

function contractionOf(operators: Operators, spec: KaonPair): ContractionPlan & KaonPairTraits {
  const { name, stage, channels, traits } = operators;
  const { source, quarks, method, distinct } = spec;
  const twoWalls = method === 'two-wall';
  return {
    ...traits,
    spec,
    withSameHits: () => contractionOf(operators, { ...spec, distinct: false }),
    source,
    origins: twoWalls ? source.origins.slice(0, 1) : source.origins,
    pairsHits: distinct,
    channels: [...channels],
    choosesChannels: false,
    nodesPerColumn: 4,
    isTwoPoint: true,
    sumsOverSource: false,
    signal: () => ({ part: 'real', symmetry: 'none' }),
    subject: () => describeQuarks(quarks),
    sourceLabel: describeSource(source) + (twoWalls ? ', two walls' : ''),
    selectProbes(entry, measured, probes) {
      const { origins, times, hits } = entry.selection;
      const walls = wallsOf(source);
      const split = twoWalls && times && times.join() !== walls.join();
      entry.check('times', split && `two-wall ${name} needs both of its walls, ${listedBriefly(walls)}`);
      const unpaired = `${name} from distinct hits needs two of them; select two, or measure with hitPairs: same`;
      const selection = { origins, times: twoWalls ? undefined : times, hits };
      return selectProbes(entry, measured, probes, selection, hits && distinct ? unpaired : undefined);
    },
    contract({ solves, sourceHit, secondHit, add }) {
      const second = { ...sourceHit, hit: secondHit, origin: twoWalls ? source.origins[1] : sourceHit.origin };
      const [strange1, down1, strange2, down2] = [sourceHit, second].flatMap((one) =>
        quarks.map((quark) => solves.bothBoundaries(quark, one)),
      );
      return add(stage, { method, time: sourceHit.origin[3] }, { strange1, down1, strange2, down2 });
    },
  };
}

/** All of such a kind but its schema and its figures. */
export const kaonPairParts = (operators: Operators): Omit<MeasurementKind<KaonPairSpec>, 'schema' | 'figures'> => ({
  stages: [operators.stage],
  uses: sourceAndQuarks,
  sourceProblems({ method, hitPairs }, { name, type, wall, noisy, origins, hits }, kinds) {
    const exact = sourceTypesWhere(kinds, (other) => other.wall && !other.noisy);
    if (!wall)
      return problemAt('source', `${operators.name} needs a wall source, but ${name} is a ${type}; use ${exact}, say`);
    const notTwoWalls = `two-wall needs exactly two walls, but sources.${name}.times has ${origins.length}`;
    const oneHit = `distinct needs at least two hits, but sources.${name}.hits is 1`;
    return [
      ...problemAt('method', method === 'two-wall' && origins.length !== 2 && notTwoWalls),
      ...problemAt('hitPairs', hitPairs === 'distinct' && noisy && hits < 2 && oneHit),
    ];
  },
  latticeProblems: noProblems,
  plan(planner, spec, key) {
    const parts = lookedUp(planner, spec, key);
    // With one hit there are no distinct pairs. A study may still ask for them if its source has no noise.
    const distinct = parts.source.hits > 1 && spec.hitPairs !== 'same';
    return planner.measure(contractionOf(operators, { ...parts, distinct }), key);
  },
  mesonOrder: undefined,
});

/** The curve of a bag parameter that no result fits. `channels` are in the order that `bagCurves` takes. */
export function unfittedBagFigure(
  unfitted: Unfitted,
  operator: number,
  channels: readonly string[],
  style: CurveStyle,
): Figure[] {
  const { name, planned, planner } = unfitted;
  if (!isKaonPair(planned) || !planner.lattice) return [];
  const { binned, resampling, series } = plottable(unfitted);
  const all = realCurves(binned, resampling);
  const curves = channels.map((channel) => all[binned.channels.indexOf(channel)]);
  const { B } = bagCurves(operator, curves, sliceVolume(planner.lattice));
  const rows = curveRows(pointsIn(B, betweenKaons(planned.spec, planned.T)), resampling);
  return [curveFigure({ ...style, caption: 'Not fitted.' }, `${name}-measured`, name, series(rows))];
}
