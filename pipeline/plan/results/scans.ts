/** The results that repeat or compare fits: bin-scan, hit-scan and cost-comparison. */
import type { ResultSpecOf } from '../../../schemas/results.js';
import { NOISY_TYPES } from '../../../schemas/source-types.js';
import { select as selectStage } from '../../../stages/results/bin.js';
import { isSelected } from '../../../stages/support/analysis/select.js';
import { hitsOf } from '../../../stages/support/data/measurement.js';
import { binScan } from '../../../stages/results/bin-scan.js';
import { costComparison } from '../../../stages/results/cost-comparison.js';
import { hitScan } from '../../../stages/results/hit-scan/index.js';
import { subject } from '../../../stages/results/subject.js';
import type { Node } from '../graph.js';
import type { Entry } from './entry.js';
import { addFit, binnedData, binSize, bootstrapOf, bytesIn, type PlannedFit } from './fit.js';
import { planFit } from './fits.js';
import { resultNamed } from './references.js';
import { partOf } from './selection.js';

const MAX_STEPS = 200;
/** The error of a variance needs this many bins. */
const FEWEST_BINS = 4;

function fitNamed(entry: Entry, name: string, key: PropertyKey[]): PlannedFit {
  const other = resultNamed(entry, name, key);
  return planFit(other) ?? entry.refuse(key, `${name} is a ${other.spec.type}; name a fit, such as a mass or a bk`);
}

const subjectOf = ({ stage, params }: PlannedFit) => subject.parse({ type: stage.estimator.type, params });

/** 1, 2, 3, 4, 6, 8, 12 and so on, up to `most`. */
function steps(most: number): number[] {
  const all = [1];
  for (let power = 2; power <= most; power *= 2) all.push(power, 1.5 * power);
  return all.filter((step) => step <= most);
}

function checkSteps(entry: Entry, key: string, given: number[], least: number, most: number, reason: string): void {
  entry.check(key, given.length > MAX_STEPS && `a scan takes at most ${MAX_STEPS} steps`);
  const wrong = given.find((step) => step < least || step > most);
  entry.check(key, wrong !== undefined && `${wrong} is not possible: ${reason}; give ${least} to ${most}`);
}

/** The distinct solves behind the whole bins of a fit, or behind some of its hits. */
export function inversionsOf({ data }: PlannedFit, size: number, hits: number[] | null = null): number {
  const solves = data.flatMap(({ measured, trajectories, probes }) =>
    measured.inversions(
      trajectories.slice(0, size * Math.floor(trajectories.length / size)),
      probes.filter((probe) => isSelected(probe, { origins: null, hits })),
    ),
  );
  return new Set(solves).size;
}

export function addBinScan(entry: Entry, spec: ResultSpecOf<'bin-scan'>): Node {
  const fit = fitNamed(entry, spec.of, ['of']);
  const N = fit.data[0].trajectories.length;
  entry.check('of', N < FEWEST_BINS && `a bin scan needs at least ${FEWEST_BINS} configurations, and there are ${N}`);
  const data = binnedData(fit, binSize(fit, 1));
  const largest = (bins: number) => Math.floor(N / Math.max(bins, fit.correlatedSlices + 1));
  const sizes = spec.sizes ?? steps(largest(FEWEST_BINS));
  checkSteps(entry, 'sizes', sizes, 1, largest(2), `the fit needs enough bins of its ${N} configurations`);
  return entry.planner.graph.add(binScan, { of: subjectOf(fit), sizes }, { data }, entry.facts());
}

/** The hits to scan, and the fewest that give a result. */
function hitsToScan(entry: Entry, { data, entry: { name } }: PlannedFit) {
  const [{ measured, probes }] = data;
  const type = measured.spec.type === 'import' ? 'an import' : `a ${measured.spec.source.type}`;
  const noisy = NOISY_TYPES.some((one) => type === `a ${one}`);
  entry.check('of', !noisy && `${name} comes from ${type}, which has no hits; name a result from a Z2 source`);
  const mixed = data.some((one) => JSON.stringify(one.probes) !== JSON.stringify(probes));
  entry.check('of', mixed && `the correlators of ${name} have different times or hits; select the same ones`);
  const hits = hitsOf(probes);
  const fewest = probes.some(({ hit, secondHit }) => hit !== secondHit) ? 2 : 1;
  entry.check(
    'of',
    hits.length <= fewest && `a scan needs at least ${fewest + 1} hits, and ${name} has ${hits.length}`,
  );
  return { hits, fewest };
}

export function addHitScan(entry: Entry, spec: ResultSpecOf<'hit-scan'>, addResult: (entry: Entry) => Node): Node {
  const { graph } = entry.planner;
  const fit = fitNamed(entry, spec.of, ['of']);
  const { hits, fewest } = hitsToScan(entry, fit);
  const counts = spec.counts ?? [...steps(hits.length - 1).filter((count) => count >= fewest), hits.length];
  checkSteps(entry, 'counts', counts, fewest, hits.length, `${spec.of} has ${hits.length} hits`);
  const size = binSize(fit);
  const exact = spec.exact === undefined ? [] : [addResult(resultNamed(entry, spec.exact, 'exact').unselected())];
  const bytes = fit.data.map((selected) => bytesIn(selected, selected.measured.T));
  const data = fit.data.map((selected, k) => {
    const facts = entry.facts(bytesIn(selected.measured, selected.measured.T), bytes[k]);
    return graph.add(selectStage, partOf(selected), { measurement: selected.measured.node }, facts);
  });
  const params = {
    of: subjectOf(fit),
    size,
    bootstrap: bootstrapOf(fit, size),
    counts: counts.map((count) => ({ hits: count, inversions: inversionsOf(fit, size, hits.slice(0, count)) })),
  };
  return graph.add(hitScan, params, { data, exact }, entry.facts(bytes.reduce((a, b) => a + b)));
}

export function addCostComparison(entry: Entry, spec: ResultSpecOf<'cost-comparison'>): Node {
  const fits = spec.of.map((name, k) => fitNamed(entry, name, ['of', k]));
  const inversions = fits.map((fit, k) => {
    const refuseIf = (wrong: boolean, problem: string) => entry.check(['of', k], wrong && `${spec.of[k]} ${problem}`);
    const [type, first] = [fit, fits[0]].map((one) => one.entry.spec.type);
    refuseIf(type !== first, `is a ${type} and ${spec.of[0]} a ${first}; compare results of one type`);
    refuseIf(
      fit.data.some(({ measured }) => measured.spec.type === 'import'),
      'is imported, so its cost is unknown',
    );
    const size = binSize(fit);
    const bins = Math.floor(fit.data[0].trajectories.length / size);
    refuseIf(bins < FEWEST_BINS, `has ${bins} bins, and the error of a gain needs at least ${FEWEST_BINS}`);
    return inversionsOf(fit, size);
  });
  return entry.planner.graph.add(costComparison, { inversions }, { of: fits.map(addFit) }, entry.facts());
}
