/** Tries each way of saving work on a few solves, which go through the store like any others. */
import { sumOf } from '../../schemas/collections.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { suggest } from '../../schemas/nearest.js';
import { EXTRA_ITERATIONS, iterationSeconds } from '../../stages/propagators/invert/cost.js';
import { measurement } from '../../stages/support/data/measurement.js';
import type { Node } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { ancestry, describeNode, isInversion } from '../plan/nodes.js';
import { planMeasurements } from '../plan/study.js';
import { kindOf } from '../run/estimate/recorded-solves.js';
import { knownSpeed } from '../run/estimate/speed.js';
import { runLocally, type LocalOptions } from '../run/local.js';
import { readNode } from '../run/outcome/outputs.js';
import { openSession, type Session, type SessionOptions } from '../run/session.js';
import type { Study } from '../study/load.js';
import { averaging } from './averaging.js';
import type { Candidate, Method, Subject, Tried, Verdict } from './candidate.js';
import { subjectsOf } from './subjects.js';

const METHODS: Method[] = [averaging];

/** A smaller gain is within the doubt of so few solves. */
const WORTHWHILE = 1.2;

interface Contest {
  subject: Subject;
  candidates: Candidate[];
  /** Absent where there is no candidate. */
  plain?: Node;
}

function planContests(study: Study<PlanKinds>, only?: string[]) {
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
    return { subject, candidates, plain: candidates.length > 0 ? subject.trial() : undefined };
  });
  const nodes = contests.flatMap(({ plain, candidates }) =>
    plain ? [plain, ...candidates.map(({ node }) => node)] : [],
  );
  const { graph, lattice, warnings } = planner;
  const measurements = Object.fromEntries(nodes.map((node, place) => [`trial ${place}`, node]));
  return { contests, plan: { graph, lattice, measurements, results: {}, warnings } };
}

async function readTrial({ cache, plan }: Session, node: Node): Promise<Tried | undefined> {
  const data = (await readNode(cache, node, measurement))?.value;
  const solves = ancestry(plan.graph, [node]).filter(isInversion);
  if (!data) return undefined;
  const iterations = (solve: Node) => Number(cache.record(solve)?.notes.iterations);
  const { action } = kindOf(solves[0]);
  const speed = knownSpeed(cache.record(solves[0])?.made.backend === 'wasm' ? 'wasm' : 'native');
  const total = sumOf(solves, iterations);
  const time = (total + EXTRA_ITERATIONS * solves.length) * iterationSeconds(plan.lattice as Lattice, action, speed);
  return { data, work: total * action.ls, time };
}

async function decide(session: Session, { subject, candidates, plain }: Contest, exact?: Tried) {
  const tried: (Verdict & { label: string })[] = [];
  for (const { label, node, judge } of candidates) {
    const outcome = await readTrial(session, node);
    const verdict = outcome && exact && judge(outcome, exact);
    if (verdict) tried.push({ label, ...verdict });
  }
  const best = tried
    .filter(({ timeGain }) => timeGain >= WORTHWHILE)
    .sort((a, b) => b.timeGain - a.timeGain)
    .at(0);
  const obstacles = METHODS.flatMap((method) => {
    const reason = method.whyNot(subject);
    return reason ? `${method.name}: ${reason}` : [];
  });
  const reason = !plain
    ? obstacles.join('; ') || 'solver.tolerance is as coarse as any approximation'
    : tried.length === 0
      ? 'its origins, times and hits all give the same correlator, or the trials failed'
      : `nothing that was tried saves a factor of ${WORTHWHILE}`;
  const { source, measurement, shots } = subject;
  const found = { source: source.name, measurement, shots, candidates: tried };
  return { ...found, best: best ?? null, reason: best ? null : reason };
}

export async function tune(path: string, options: SessionOptions & LocalOptions) {
  let contests: Contest[] = [];
  /** Filled in by the plan, so that the session reads no gauge file but those of the trials. */
  const only: string[] = [];
  const plan = (study: Study<PlanKinds>) => {
    const planned = planContests(study, options.only);
    contests = planned.contests;
    only.push(...Object.keys(planned.plan.measurements));
    return planned.plan;
  };
  const session = openSession(path, 'create', { ...options, plan, only, purpose: () => 'tune' });
  const { ran, failed } = await runLocally(session, options);
  const failures = [...failed].map(([node, message]) => `${describeNode(node)}: ${message}`);
  const sources = [];
  for (const contest of contests) {
    const exact = contest.plain && (await readTrial(session, contest.plain));
    if (contest.plain && !exact) throw new Failure(failures[0] ?? 'a trial was deleted from the store; tune again');
    sources.push(await decide(session, contest, exact));
  }
  const inversions = [...ran.keys()].filter(isInversion).length;
  return { sources, inversions, warnings: [...session.plan.warnings, ...failures] };
}

export type Tuning = Awaited<ReturnType<typeof tune>>;
