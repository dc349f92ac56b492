/** Deflation as a way to save work, alone and with all-mode averaging. The set-up, which finds the low modes, is counted. */
import { mostVectors, expectedApplications, searchIterations } from '../../stages/propagators/deflate/cost.js';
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

/** The number of vectors that should save most, of those that fit in memory. */
export function expectedBest({ lattice, action, tolerance, lightest: { mass, solves } }: TunedSource) {
  const iterations = (vectors?: number) => {
    const problem = { action, mass, tolerance, vectors };
    return expectedIterations(lattice, problem) + extraIterations(problem);
  };
  const fits = (vectors: number) =>
    vectors <= mostVectors(lattice, action.ls) && deflationCost(lattice, action, vectors).memory < 0.8 * memoryLimit();
  const gains = COUNTS.filter(fits).map((vectors) => {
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

export const deflation: Method = {
  name: 'deflation',
  whyNot(subject) {
    const best = expectedBest(subject);
    const { mass, solves } = subject.lightest;
    if (!best) return `not even ${COUNTS[0]} vectors fit this lattice and this machine's memory`;
    if (best.gain >= PROMISING) return undefined;
    return `${counted(Math.round(solves), 'solve')} of mass ${mass} on each configuration would not repay its set-up`;
  },
  candidates(subject) {
    const { tolerance, lightest } = subject;
    const setting = {
      vectors: expectedBest(subject)?.vectors as number,
      ...(lightest.quarks && { quarks: lightest.quarks }),
    };
    const label = `${setting.vectors} vectors`;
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
  },
};
