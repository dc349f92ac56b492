import { BK_CHANNELS, bkSpec, type BkSpec } from '../../../schemas/measurements/bk.js';
import type { TypedSpec } from '../../../schemas/study.js';
import { contractBk } from '../../../stages/correlators/bk/index.js';
import { bkRatio } from '../../../stages/results/bk.js';
import { curveRows, pointsIn } from '../../../stages/support/analysis/curves.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import { sliceVolume } from '../../../stages/support/lattice/geometry.js';
import type { ContractionPlan } from '../../plan/contractions.js';
import { listedBriefly, selectProbes } from '../../plan/positions-and-hits.js';
import { describeSource, type Quark } from '../../plan/source-hit.js';
import { curveFigure, plateauStyle } from '../../report/figures/fits.js';
import { plottable } from '../../report/figures/unfitted.js';
import { noProblems, problemAt, sourceTypesWhere, type Source } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';
import { describeQuarks, lookedUp, sourceAndQuarks } from './source-and-quarks.js';

export interface Bk extends Omit<BkSpec, 'source' | 'quarks'> {
  source: Source;
  quarks: Quark[];
  /** Whether the two kaons take different hits: `hitPairs`, or its default. */
  distinct: boolean;
}

export const isBk = (spec: TypedSpec): spec is Bk => spec.type === 'bk';

export const BK_PLATEAU = plateauStyle('B_{K} plateau', 'B_{K}(t)');

const wallsOf = ({ origins }: Source) => origins.map((origin) => origin[3]);

/** The slices on which the operator lies between the two kaons. */
export function betweenKaons({ method, source }: Bk, T: number): TimeRange {
  const walls = method === 'two-wall' ? wallsOf(source) : [0, T];
  return [walls[0] + 1, walls[1] - 1];
}

export function bkContraction(spec: Bk): ContractionPlan {
  const { source, quarks, method, distinct } = spec;
  const twoWalls = method === 'two-wall';
  return {
    spec,
    source,
    origins: twoWalls ? source.origins.slice(0, 1) : source.origins,
    pairsHits: distinct,
    channels: [...BK_CHANNELS],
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
      entry.check('times', split && `two-wall B_K needs both of its walls, ${listedBriefly(walls)}`);
      const unpaired = 'B_K from distinct hits needs two of them; select two, or measure with hitPairs: same';
      const selection = { origins, times: twoWalls ? undefined : times, hits };
      return selectProbes(entry, measured, probes, selection, hits && distinct ? unpaired : undefined);
    },
    contract({ solves, sourceHit, secondHit, add }) {
      const second = { ...sourceHit, hit: secondHit, origin: twoWalls ? source.origins[1] : sourceHit.origin };
      const [strange1, down1, strange2, down2] = [sourceHit, second].flatMap((one) =>
        quarks.map((quark) => solves.bothBoundaries(quark, one)),
      );
      return add(contractBk, { method, time: sourceHit.origin[3] }, { strange1, down1, strange2, down2 });
    },
  };
}

export const bkContractions = defineMeasurement({
  schema: bkSpec,
  stages: [contractBk],
  uses: sourceAndQuarks,
  sourceProblems({ method, hitPairs }, { name, type, wall, noisy, origins, hits }, kinds) {
    const exact = sourceTypesWhere(kinds, (other) => other.wall && !other.noisy);
    if (!wall) return problemAt('source', `B_K needs a wall source, but ${name} is a ${type}; use ${exact}, say`);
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
    return planner.measure(bkContraction({ ...parts, distinct }), key);
  },
  figures(unfitted) {
    const { name, planned, planner } = unfitted;
    if (!isBk(planned.spec) || !planner.lattice) return [];
    const { binned, resampling, series } = plottable(unfitted);
    const ratio = bkRatio(binned, sliceVolume(planner.lattice), resampling);
    const rows = curveRows(pointsIn(ratio, betweenKaons(planned.spec, planned.T)), resampling);
    return [curveFigure({ ...BK_PLATEAU, caption: 'Not fitted.' }, `${name}-measured`, name, series(rows))];
  },
  mesonOrder: undefined,
});
