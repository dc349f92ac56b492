/** Deflation as a way to save work, alone and with all-mode averaging. The set-up, which finds the low modes, is counted. */
import {
  isMeasured,
  mostVectors,
  expectedApplications,
  searchIterations,
} from '../../stages/propagators/deflate/cost.js';
import { expectedIterations, extraIterations } from '../../stages/propagators/invert/cost.js';
import { deflationCost } from '../plan/deflation.js';
import { memoryLimit } from '../run/estimate/machine-limits.js';
import { counted } from '../units.js';
import { averaging, judgeAveraging, labelOf, scatterOf } from './averaging.js';
import type { Candidate, Effort, Method, TunedSource, Trial } from './candidate.js';

const COUNTS = [25, 50, 100, 200, 400, 800];
const TOLERANCES = [1e-3, 1e-4];

/** The least gain that the formulas must predict for a trial, whose set-up takes as long as ten to thirty solves. */
const PROMISING = 1.1;

/** The numbers of vectors that the lattice allows, and that fit in memory. */
const possibleCounts = ({ lattice, action }: TunedSource) =>
  COUNTS.filter(
    (vectors) =>
      vectors <= mostVectors(lattice, action.ls) &&
      deflationCost(lattice, action, vectors).memory < 0.8 * memoryLimit(),
  );

/** The number of vectors that should save most, of those that fit in memory. */
export function expectedBest(subject: TunedSource) {
  const { lattice, action, tolerance } = subject;
  const { mass, solves } = subject.lightest;
  const iterations = (vectors?: number) => {
    const problem = { action, mass, tolerance, vectors };
    return expectedIterations(lattice, problem) + extraIterations(problem);
  };
  const gains = possibleCounts(subject).map((vectors) => {
    const setUp = searchIterations(vectors, expectedApplications(lattice, vectors));
    return { vectors, gain: iterations() / (iterations(vectors) + setUp / solves) };
  });
  return gains.sort((a, b) => b.gain - a.gain).at(0);
}

/** Each solve's share of the set-up, relative to the cost of a plain solve. */
function setUpShare({ lightest }: TunedSource, { setUp }: Trial, plain: Trial): Effort {
  const share = (unit: keyof Effort) => (setUp[unit] * lightest.share * plain.solves) / (lightest.solves * plain[unit]);
  return { work: share('work'), time: share('time') };
}

/** The study's own number of vectors is always tried, and another only if the formulas expect it to pay. */
function countsToTry(subject: TunedSource): number[] {
  const best = expectedBest(subject);
  const promising = best && best.gain >= PROMISING ? best.vectors : undefined;
  return [...new Set([subject.lightest.vectors, promising])].filter((vectors) => vectors !== undefined);
}

export const labelOfVectors = (vectors: number) => `${vectors} vectors`;

function candidatesWith(subject: TunedSource, vectors: number): Candidate[] {
  const { tolerance, lightest } = subject;
  const setting = { vectors, ...(lightest.quarks && { quarks: lightest.quarks }) };
  const label = labelOfVectors(vectors);
  const keys = { solver: { deflation: setting } };
  // This is an approximate solve to the full tolerance. An exact one has no deflation in its recipe, so it would be cached.
  const exact = subject.trial({ tolerance }, setting);
  const alone: Candidate = {
    label,
    node: exact,
    judge(tried, plain) {
      const work = tried.work / plain.work;
      const time = tried.time / plain.time;
      const setUp = setUpShare(subject, tried, plain);
      const scatter = scatterOf(plain.data, tried.data) ?? 0;
      return { keys, work, scatter, gain: 1 / (work + setUp.work), timeGain: 1 / (time + setUp.time) };
    },
  };
  const coarser = averaging.whyNot(subject) ? [] : TOLERANCES.filter((one) => one > tolerance);
  const averaged = coarser.map((tolerance): Candidate => ({
    label: `${label}, ${labelOf({ tolerance })}`,
    node: subject.trial({ tolerance }, setting),
    exact,
    judge(tried, plain, exact) {
      const verdict = judgeAveraging(
        subject,
        { tolerance },
        { tried, plain, exact },
        setUpShare(subject, tried, plain),
      );
      return verdict && { ...verdict, keys: { ...keys, ...verdict.keys } };
    },
  }));
  return [alone, ...averaged];
}

export const deflation: Method = {
  name: 'deflation',
  whyNot(subject) {
    if (countsToTry(subject).length > 0) return undefined;
    const { mass, solves } = subject.lightest;
    const counts = possibleCounts(subject);
    if (counts.length === 0) return `not even ${COUNTS[0]} vectors fit this lattice and this machine's memory`;
    if (!isMeasured(subject.lattice, Math.max(...counts)))
      return 'its gain on so large a lattice is outside what was measured, so set solver.deflation, and tune will try that';
    return `${counted(Math.round(solves), 'solve')} of mass ${mass} on each configuration would not repay its set-up`;
  },
  candidates: (subject) => countsToTry(subject).flatMap((vectors) => candidatesWith(subject, vectors)),
};
