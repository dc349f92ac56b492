/** Tries each way of saving work on a few solves, which go through the store like any others. */
import { sumOf } from '../../schemas/collections.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { suggest } from '../../schemas/nearest.js';
import { searchIterations } from '../../stages/propagators/deflate/cost.js';
import { deflate } from '../../stages/propagators/deflate/index.js';
import { extraIterations, iterationSeconds, sidesToFill, type Problem } from '../../stages/propagators/invert/cost.js';
import { measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { ancestry, describeNode, isInversion, modesOf } from '../plan/nodes.js';
import { planMeasurements } from '../plan/study.js';
import { knownSpeed } from '../run/estimate/speed.js';
import { runLocally, type LocalOptions } from '../run/local.js';
import { readNode } from '../run/outcome/outputs.js';
import { openSession, type Session, type SessionOptions } from '../run/session.js';
import type { Study } from '../study/load.js';
import { averaging } from './averaging.js';
import type { Candidate, Method, Subject, Tried, Verdict } from './candidate.js';
import { deflation } from './deflation.js';
import { subjectsOf } from './subjects.js';

const METHODS: Method[] = [averaging, deflation];

/** So few solves cannot tell a smaller gain from none. */
const WORTHWHILE = 1.2;

interface Contest {
  subject: Subject;
  candidates: Candidate[];
  /** Absent where there is no candidate. */
  plain?: Node;
}

/** With `afresh`, the plain trials are approximate solves to the full tolerance, so that no stored exact solve is reused. */
function planContests(study: Study<PlanKinds>, only: string[] | undefined, afresh: boolean) {
  const planner = planMeasurements(study);
  const subjects = subjectsOf(planner, only);
  const names = [...Object.keys(study.spec.measurements), ...Object.keys(study.spec.results)];
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw new Refusal(`the study has no result or measurement "${unknown}"${suggest(unknown, names, 'It has')}`);
  if (subjects.length === 0)
    study.refuse(
      [],
      only ? '--only names no measurement that solves anything' : 'it solves nothing, so there is nothing to tune',
    );
  const contests = subjects.map((subject): Contest => {
    const candidates = METHODS.flatMap((method) => (method.whyNot(subject) ? [] : method.candidates(subject)));
    const plainly = afresh ? { tolerance: subject.tolerance } : undefined;
    return { subject, candidates, plain: candidates.length > 0 ? subject.trial(plainly) : undefined };
  });
  const nodes = contests.flatMap(({ plain, candidates }) =>
    plain ? [plain, ...candidates.map(({ node }) => node)] : [],
  );
  const { graph, lattice, warnings } = planner;
  const measurements = Object.fromEntries(nodes.map((node, place) => [`trial ${place}`, node]));
  return { contests, plan: { graph, lattice, measurements, results: {}, warnings } };
}

function problemOf(solve: Node): Problem {
  const { vectors } = Object(modesOf(solve)?.params);
  return { ...(solve.params as unknown as Problem), vectors };
}

async function readTrial({ cache, plan }: Session, node: Node): Promise<Tried | undefined> {
  const data = (await readNode(cache, node, measurement))?.value;
  if (!data) return undefined;
  const lattice = plan.lattice as Lattice;
  const ancestors = ancestry(plan.graph, [node]);
  const solves = ancestors.filter(isInversion);
  const { action } = problemOf(solves[0]);
  const speed = knownSpeed(cache.record(solves[0])?.made.backend === 'wasm' ? 'wasm' : 'native');

  const iterations = sumOf(solves, (solve) => Number(cache.record(solve)?.notes.iterations));
  const extra = sumOf(solves, (solve) => extraIterations(problemOf(solve)));
  const time = (iterations + extra) * iterationSeconds(lattice, action, speed, sidesToFill(action.ls, speed.width));

  const searches = ancestors.filter(({ stage }) => stage.name === deflate.name);
  const applications = sumOf(searches, (one) => Number(cache.record(one)?.notes.applications) / searches.length);
  const search = searches.length > 0 ? searchIterations(Object(searches[0].params).vectors, applications) : 0;
  const setUp = { work: search * action.ls, time: search * iterationSeconds(lattice, action, speed) };
  return { data, solves: solves.length, work: iterations * action.ls, time, setUp };
}

function whyNonePays({ subject, plain }: Contest, untried: string[], triedCount: number): string {
  if (!plain)
    return averaging.whyNot(subject) ? untried.join('; ') : 'solver.tolerance is as coarse as any approximation';
  if (triedCount === 0) return 'its origins, times and hits all give the same correlator, or the trials failed';
  return `nothing that was tried saves a factor of ${WORTHWHILE}`;
}

async function decide(session: Session, contest: Contest, baseline?: Tried) {
  const { subject, candidates } = contest;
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
  const { source, measurement, shots } = subject;
  const found = { source: source.name, measurement, shots, candidates: tried, untried };
  return { ...found, best: best ?? null, reason: best ? null : whyNonePays(contest, untried, tried.length) };
}

async function runTrials(path: string, options: SessionOptions & LocalOptions, afresh: boolean) {
  let contests: Contest[] = [];
  /** Filled in by the plan, so that the session reads no gauge file but those of the trials. */
  const only: string[] = [];
  const plan = (study: Study<PlanKinds>) => {
    const planned = planContests(study, options.only, afresh);
    contests = planned.contests;
    only.push(...Object.keys(planned.plan.measurements));
    return planned.plan;
  };
  const session = openSession(path, 'create', { ...options, plan, only, purpose: () => 'tune' });
  return { session, contests, ...(await runLocally(session, options)) };
}

/** Whether a plain trial reused a stored solve that had been deflated, whose iterations are then no baseline. */
const lacksBaseline = ({ plan, cache }: Session, contests: Contest[]) =>
  ancestry(
    plan.graph,
    contests.flatMap(({ plain }) => plain ?? []),
  ).some((node) => isInversion(node) && cache.record(node)?.notes.vectors !== undefined);

export async function tune(path: string, options: SessionOptions & LocalOptions) {
  const first = await runTrials(path, options, false);
  const last = lacksBaseline(first.session, first.contests) ? await runTrials(path, options, true) : first;
  const { session, contests, failed } = last;
  const failures = [...failed].map(([node, message]) => `${describeNode(node)}: ${message}`);
  const sources = [];
  for (const contest of contests) {
    const exact = contest.plain && (await readTrial(session, contest.plain));
    if (contest.plain && !exact) throw new Failure(failures[0] ?? 'a trial was deleted from the store; tune again');
    sources.push(await decide(session, contest, exact));
  }
  const inversions = [...new Set([first, last])].flatMap(({ ran }) => [...ran.keys()]).filter(isInversion).length;
  return { sources, inversions, warnings: [...session.plan.warnings, ...failures] };
}

export type Tuning = Awaited<ReturnType<typeof tune>>;
