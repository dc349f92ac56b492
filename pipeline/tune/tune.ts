/** Tries each way of saving work on a few solves, which go through the store like any others. */
import { sumOf } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { searchIterations } from '../../stages/propagators/deflate/cost.js';
import { deflate } from '../../stages/propagators/deflate/index.js';
import {
  extraIterations,
  iterationSeconds,
  bestBatchSize,
  type SolveSettings,
} from '../../stages/propagators/invert/cost.js';
import { measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { ancestry, describeNode, isInversion, modesOf } from '../plan/nodes.js';
import { planMeasurements } from '../plan/study.js';
import { knownSpeed } from '../run/estimate/speed.js';
import { runLocally, type LocalOptions } from '../run/local.js';
import { readNode } from '../run/outcome/outputs.js';
import { checkOnly, openSession, type Session, type SessionOptions } from '../run/session.js';
import type { Study } from '../study/load.js';
import { averaging } from './averaging.js';
import type { Candidate, Method, TunedSource, Trial, Verdict } from './candidate.js';
import { deflation, labelOfVectors } from './deflation.js';
import { subjectsOf } from './subjects.js';

const METHODS: Method[] = [averaging, deflation];

/** So few solves cannot tell a smaller gain from none. */
const WORTHWHILE = 1.2;

interface Comparison {
  subject: TunedSource;
  candidates: Candidate[];
  /** Absent where there is no candidate. */
  plain?: Node;
}

/** With `afresh`, the plain trials are approximate solves to the full tolerance, so that no stored exact solve is reused. */
function planComparisons(study: Study<PlanKinds>, only: string[] | undefined, afresh: boolean) {
  const planner = planMeasurements(study);
  const subjects = subjectsOf(planner, only);
  checkOnly(only, study.spec);
  if (subjects.length === 0)
    study.refuse(
      [],
      only
        ? "--only names no measurement that solves on one of the study's sources"
        : 'it solves on none of its sources, so there is nothing to tune',
    );
  const comparisons = subjects.map((subject): Comparison => {
    const candidates = METHODS.flatMap((method) => (method.whyNot(subject) ? [] : method.candidates(subject)));
    const plainly = afresh ? { tolerance: subject.tolerance } : undefined;
    return { subject, candidates, plain: candidates.length > 0 ? subject.trial(plainly) : undefined };
  });
  const nodes = comparisons.flatMap(({ plain, candidates }) =>
    plain ? [plain, ...candidates.map(({ node }) => node)] : [],
  );
  const { graph, lattice, warnings } = planner;
  const measurements = Object.fromEntries(nodes.map((node, place) => [`trial ${place}`, node]));
  return { comparisons, plan: { graph, lattice, measurements, results: {}, warnings } };
}

function problemOf(solve: Node): SolveSettings {
  const { vectors } = Object(modesOf(solve)?.params);
  return { ...(solve.params as unknown as SolveSettings), vectors };
}

async function readTrial({ cache, plan }: Session, node: Node): Promise<Trial | undefined> {
  const data = (await readNode(cache, node, measurement))?.value;
  if (!data) return undefined;
  const lattice = plan.lattice as Lattice;
  const ancestors = ancestry(plan.graph, [node]);
  const solves = ancestors.filter(isInversion);
  const { action } = problemOf(solves[0]);
  const speed = knownSpeed(cache.record(solves[0])?.made.backend === 'wasm' ? 'wasm' : 'native');

  const iterations = sumOf(solves, (solve) => Number(cache.record(solve)?.notes.iterations));
  const extra = sumOf(solves, (solve) => extraIterations(problemOf(solve)));
  const time = (iterations + extra) * iterationSeconds(lattice, action, speed, bestBatchSize(action.ls, speed.width));

  const searches = ancestors.filter(({ stage }) => stage.name === deflate.name);
  const applications = sumOf(searches, (one) => Number(cache.record(one)?.notes.applications) / searches.length);
  const search = searches.length > 0 ? searchIterations(Object(searches[0].params).vectors, applications) : 0;
  const setUp = { work: search * action.ls, time: search * iterationSeconds(lattice, action, speed) };
  return { data, solves: solves.length, work: iterations * action.ls, time, setUp };
}

function whyNonePays({ subject, plain }: Comparison, untried: string[], triedCount: number): string {
  if (!plain)
    return averaging.whyNot(subject) ? untried.join('; ') : 'solver.tolerance is as coarse as any approximation';
  if (triedCount === 0) return 'its origins, times and hits all give the same correlator, or the trials failed';
  return `nothing that was tried saves a factor of ${WORTHWHILE}`;
}

async function decide(session: Session, comparison: Comparison, baseline?: Trial) {
  const { subject, candidates } = comparison;
  const tried: (Verdict & { label: string })[] = [];
  for (const { label, node, exact, judge } of candidates) {
    const outcome = await readTrial(session, node);
    const exactly = exact ? await readTrial(session, exact) : baseline;
    const verdict = outcome && baseline && exactly && judge(outcome, baseline, exactly);
    if (verdict) tried.push({ label, ...verdict });
  }
  const best = tried
    .filter(({ timeGain }) => timeGain >= WORTHWHILE)
    .sort((a, b) => b.timeGain - a.timeGain)
    .at(0);
  const untried = METHODS.flatMap((method) => {
    const reason = method.whyNot(subject);
    return reason ? `${method.name}: ${reason}` : [];
  });
  const { source, measurement, shots, lightest } = subject;
  const ownDeflation = tried.find(({ label }) => lightest.vectors && label === labelOfVectors(lightest.vectors));
  /** The gain in time of the study's own `solver.deflation`, with its set-up. Below 1, it costs more than it saves. */
  const deflationGain = ownDeflation?.timeGain ?? null;
  const found = { source: source.name, measurement, shots, candidates: tried, untried, deflationGain };
  return { ...found, best: best ?? null, reason: best ? null : whyNonePays(comparison, untried, tried.length) };
}

async function runTrials(path: string, options: SessionOptions & LocalOptions, afresh: boolean) {
  let comparisons: Comparison[] = [];
  /** Filled in by the plan, so that the session reads no gauge file but those of the trials. */
  const only: string[] = [];
  const plan = (study: Study<PlanKinds>) => {
    const planned = planComparisons(study, options.only, afresh);
    comparisons = planned.comparisons;
    only.push(...Object.keys(planned.plan.measurements));
    return planned.plan;
  };
  const session = openSession(path, 'create', { ...options, engine: 'zedtwo', plan, only, purpose: () => 'tune' });
  return { session, comparisons, ...(await runLocally(session, options)) };
}

/** Whether a plain trial reused a stored solve that was deflated or made by Hadrons, whose iterations are then no baseline. */
const lacksBaseline = ({ plan, cache }: Session, comparisons: Comparison[]) =>
  ancestry(
    plan.graph,
    comparisons.flatMap(({ plain }) => plain ?? []),
  ).some((node) => {
    const { vectors, engine } = cache.record(node)?.notes ?? {};
    return isInversion(node) && (vectors ?? engine) !== undefined;
  });

export async function tune(path: string, options: SessionOptions & LocalOptions) {
  const first = await runTrials(path, options, false);
  const last = lacksBaseline(first.session, first.comparisons) ? await runTrials(path, options, true) : first;
  const { session, comparisons, failed } = last;
  const failures = [...failed].map(([node, message]) => `${describeNode(node)}: ${message}`);
  const sources = [];
  for (const comparison of comparisons) {
    const exact = comparison.plain && (await readTrial(session, comparison.plain));
    if (comparison.plain && !exact) throw new Failure(failures[0] ?? 'a trial was deleted from the store; tune again');
    sources.push(await decide(session, comparison, exact));
  }
  const inversions = [...new Set([first, last])].flatMap(({ ran }) => [...ran.keys()]).filter(isInversion).length;
  return { sources, inversions, warnings: [...session.plan.warnings, ...failures] };
}

export type Tuning = Awaited<ReturnType<typeof tune>>;
