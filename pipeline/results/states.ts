/** The text of fits with priors, and of model averages. */
import type { Summary } from '../../stages/support/data/result.js';
import { familyOf } from '../../stages/support/states/priors.js';
import { groupBy } from '../../schemas/collections.js';
import { counted } from '../units.js';
import { numberIn } from './fields.js';
import { withError } from './notation.js';

/** As they would be typed. A family whose members all have one prior is named once. */
export function priorNotes({ priors, decidedByPriors }: Summary): string[] {
  if (!priors) return [];
  const all = Object.entries(priors as Record<string, { value: number; error: number; given: boolean }>).map(
    ([name, { value, error, given }]) => ({ name, text: withError(value, error) + (given ? ' (yours)' : '') }),
  );
  const listed = [...groupBy(all, ({ name }) => familyOf(name))].flatMap(([family, members]) => {
    const [usual] = [...groupBy(members, ({ text }) => text).values()].sort((a, b) => b.length - a.length);
    const others = members.filter((one) => !usual.includes(one));
    return usual.length > 1 ? [{ name: family, text: usual[0].text }, ...others] : members;
  });
  const decided = (decidedByPriors as string[]).map((name) =>
    name.replace(/^(particles|elements|currents)\.|amplitudes\./g, ''),
  );
  const shown =
    decided.length > 8 ? `${decided.slice(0, 8).join(', ')} and ${decided.length - 8} more` : decided.join(', ');
  return [
    `priors: ${listed.map(({ name, text }) => `${name} ${text}`).join(', ')}`,
    ...(decided.length > 0 ? [`decided by the priors: ${shown}`] : []),
  ];
}

export function stateFacts(summary: Summary): string[] {
  const [models, states, oscillating, cutModes] = ['models', 'states', 'oscillating', 'cutModes'].map((key) =>
    numberIn(summary, key),
  );
  const systematic = Number(numberIn(summary, 'systematic').toPrecision(2));
  const fitted = counted(states, 'state') + (oscillating ? ` and ${oscillating} oscillating` : '');
  const facts = [
    models > 0 && `average of ${counted(models, 'fit')}`,
    Number.isFinite(systematic) && `systematic ${systematic}`,
    states > 0 && (models > 0 ? `${Math.round(100 * numberIn(summary, 'leadingWeight'))}% from ${fitted}` : fitted),
  ];
  return [...facts, cutModes > 0 && `svdCut raises ${counted(cutModes, 'mode')}`].filter((fact) => fact !== false);
}
