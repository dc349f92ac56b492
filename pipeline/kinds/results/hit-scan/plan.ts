import type { HitScanSpec } from '../../../../schemas/results/hit-scan.js';
import { select as selectStage } from '../../../../stages/results/bin.js';
import type { HitScan } from '../../../../stages/results/hit-scan/index.js';
import { hitsOf } from '../../../../stages/support/data/measurement.js';
import type { Node } from '../../../plan/graph.js';
import { Entry, type PlannedFit } from '../../../plan/results/entry.js';
import { binSize, bytesIn, errorParamsOf } from '../../../plan/results/fit.js';
import { resultNamed } from '../../../plan/results/references.js';
import { checkSteps, fitNamed, inversionsOf, repeatedFit, steps } from '../../../plan/results/scans.js';
import { partOf, whereMeasured } from '../../../plan/results/selection.js';

/** The hits to scan, and the fewest that give a result. */
function hitsToScan(entry: Entry, { data, entry: { name } }: PlannedFit) {
  const [{ measured, probes }] = data;
  const { type } = measured.source ?? measured.spec;
  const origin = `${/^[aeiou]/.test(type) ? 'an' : 'a'} ${type}`;
  // With no source of its own, a measurement has a hit for each source that it was given.
  const hasHits = measured.source ? measured.source.noisy : measured.probes.length > 1;
  entry.check('of', !hasHits && `${name} comes from ${origin}, which has no hits; name a result from a Z2 source`);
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

export function planHitScan(stage: HitScan, entry: Entry, spec: HitScanSpec): Node {
  const { graph } = entry.planner;
  const whole = fitNamed(entry, spec.of, ['of']);
  const fit = { ...whole, data: whole.data.map((selected) => whereMeasured(entry, selected, 'every')) };
  const { hits, fewest } = hitsToScan(entry, fit);
  const counts = spec.counts ?? [...steps(hits.length - 1).filter((count) => count >= fewest), hits.length];
  checkSteps(entry, 'counts', counts, fewest, hits.length, `${spec.of} has ${hits.length} hits`);
  const size = binSize(fit);
  const exact = spec.exact === undefined ? [] : [resultNamed(entry, spec.exact, 'exact').unselected().plan()];
  const bytes = fit.data.map((selected) => bytesIn(selected, selected.measured.T));
  const data = fit.data.map((selected, k) => {
    const facts = entry.facts(bytesIn(selected.measured, selected.measured.T), bytes[k]);
    return graph.add(
      selectStage,
      partOf(selected),
      { measurement: selected.measured.nodeFor(selected.trajectories) },
      facts,
    );
  });
  const params = {
    of: repeatedFit(fit),
    size,
    ...errorParamsOf(fit, size),
    counts: counts.map((count) => ({ hits: count, inversions: inversionsOf(fit, size, hits.slice(0, count)) })),
  };
  return graph.add(stage, params, { data, exact }, entry.facts(bytes.reduce((a, b) => a + b)));
}
