import type { MatchingSpec } from '../../../../schemas/results/matching.js';
import { readUncertain } from '../../../../schemas/uncertain.js';
import { INPUTS, SCALES_AND_COUPLINGS, type Inputs } from '../../../../stages/results/matching/factors.js';
import { matching } from '../../../../stages/results/matching/index.js';
import { KEYS, problemWith } from '../../../../stages/results/matching/limits.js';
import { evaluate, type Formula } from '../../../../stages/support/derived/formula.js';
import { derive } from '../../../plan/results/derived/derive.js';
import { Formulas } from '../../../plan/results/derived/formulas.js';
import type { Entry } from '../../../plan/results/entry.js';
import type { Origin } from '../../../plan/results/origin.js';

export function planMatching(entry: Entry, { scheme, flavours, from, to, alphaS }: MatchingSpec): Origin {
  const texts = { from, to, alphaS: alphaS.value, at: alphaS.at };
  const reader = new Formulas(entry);
  const formulas = {} as Record<keyof Inputs, Formula>;
  const known: Partial<Inputs> = {};
  for (const input of INPUTS) {
    const key = KEYS[input];
    const text = texts[input];
    if (readUncertain(text) !== text)
      entry.refuse(
        key,
        `a number with an error needs a name; add a result { type: constant, value: ${text} } and name it here`,
      );
    const { steps, named, whole } = reader.read(key, text);
    if (input !== 'alphaS' && whole?.unit && whole.unit !== 'GeV')
      entry.refuse(key, `scales are in GeV, and ${whole.name} is in ${whole.unit}; convert it with a formula`);
    formulas[input] = steps;
    if (named.length === 0) known[input] = evaluate(steps, []);
  }
  const problem = problemWith(known, flavours);
  if (problem) entry.refuse(problem.key, problem.message);
  const origin = derive(entry, reader.uses, (derived, results) =>
    entry.planner.graph.add(matching, { ...derived, scheme, flavours, formulas }, { results }, entry.facts()),
  );
  return { ...origin, schemesOf: (path) => (SCALES_AND_COUPLINGS.includes(path) ? {} : { conversions: [scheme] }) };
}
