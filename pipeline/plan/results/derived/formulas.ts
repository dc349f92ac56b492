/** The formulas of one result, and the other results' numbers that they name. */
import { suggest } from '../../../../schemas/nearest.js';
import type { Formula } from '../../../../stages/support/derived/formula.js';
import { parseFormula, type Reference } from '../../../study/formula.js';
import type { Entry } from '../entry.js';
import { identityOf, type Origin, type Used } from '../origin.js';
import { homeOf, noSuchResult, resultNamed } from '../references.js';

type Refuse = (start: number, message: string) => never;

/** The last part of a path will do, where only one path ends so: `limit.p` for `limit.parameters.p`. */
function pathIn({ quantities }: Origin, { name, path, start }: Reference, refuse: Refuse): string {
  if (path === '' || path === 'value') return 'value';
  if (!quantities || quantities.includes(path)) return path;
  const ending = quantities.filter((one) => one.endsWith(`.${path}`));
  if (ending.length === 1) return ending[0];
  return refuse(
    start + name.length + 1,
    `${name} has no number "${path}" with an error${suggest(path, ['value', ...quantities], 'It has')}`,
  );
}

export interface ReadFormula {
  steps: Formula;
  /** The results that it names. */
  named: Origin[];
  /** The result, if the formula is nothing but its name. */
  whole?: Origin;
}

export class Formulas {
  readonly uses: Used[] = [];

  constructor(private readonly entry: Entry) {}

  /** Its variables are `own`, and then `uses`. */
  read(key: PropertyKey[], text: string, own: string[] = []): ReadFormula {
    const { entry } = this;
    const { study } = entry.planner;
    const named: Origin[] = [];
    const refuse: Refuse = (start, message) => {
      const problem = {
        path: [...entry.key, ...key],
        character: start,
        message: `column ${start + 1} of the formula: ${message}`,
      };
      study.refuseAll([problem]);
      throw new Error('a problem was not refused');
    };
    const lookUp = (typed: Reference): Formula[number] => {
      if (own.includes(typed.name) && !typed.path) return { variable: own.indexOf(typed.name) };
      const reference = this.inOtherStudy(typed, refuse) ?? typed;
      const { name, path, start } = reference;
      const isResult = reference !== typed || Object.hasOwn(study.spec.results, name);
      if (!isResult && !path && (name === 'pi' || name === 'π')) return Math.PI;
      if (!isResult) refuse(start, this.unknown(reference, text.slice(start), own));
      if (name === 'pi' && !path)
        entry.warn(
          'pi stands for the result of that name, and not for 3.14159…; write π for that, or pi.value for the result',
        );
      const origin = resultNamed(entry, name, key).origin();
      named.push(origin);
      return { variable: own.length + this.placeOf({ origin, path: pathIn(origin, reference, refuse) }) };
    };
    const steps = parseFormula(text, { lookUp, refuse });
    const [first] = steps;
    const isName =
      steps.length === 1 && typeof first === 'object' && this.uses[first.variable - own.length]?.path === 'value';
    return { steps, named, whole: isName ? named[0] : undefined };
  }

  /** The formula for the value of something that has no name in the study. */
  formulaFor(origin: Origin): Formula {
    return [{ variable: this.placeOf({ origin, path: 'value' }) }];
  }

  private placeOf(used: Used): number {
    const place = this.uses.findIndex(
      ({ origin, path }) => path === used.path && identityOf(origin) === identityOf(used.origin),
    );
    return place < 0 ? this.uses.push(used) - 1 : place;
  }

  /** `A.mPi.E1` is read as the name `A` and a path. This moves the result's name from the path to the name. */
  private inOtherStudy({ name, path, start }: Reference, refuse: Refuse): Reference | undefined {
    const { entry } = this;
    if (Object.hasOwn(entry.planner.study.spec.results, name)) return undefined;
    const whole = path ? `${name}.${path}` : name;
    const { planner, rest } = homeOf(entry.planner, whole);
    if (planner === entry.planner) return undefined;
    const prefix = whole.slice(0, -rest.length);
    // The name of a result may have dots too, as m_0.01 has, so the longest is taken.
    const parts = rest.split('.');
    const names = parts.map((_, last) => parts.slice(0, last + 1).join('.'));
    const result = names.findLast((one) => Object.hasOwn(planner.study.spec.results, one));
    if (result === undefined) return refuse(start + prefix.length, noSuchResult(entry, planner, parts[0]));
    return { name: prefix + result, path: rest.slice(result.length + 1), start };
  }

  private unknown({ name, path }: Reference, rest: string, own: string[]): string {
    const { planner } = this.entry;
    const { study } = planner;
    const others = Object.keys(study.spec.results).filter((other) => other !== this.entry.name);
    const longer = others.find((other) => other.length > name.length && /\W/.test(other) && rest.startsWith(other));
    if (longer) return `a name with other signs than letters, digits and _ needs quotes: '${longer}'`;
    return noSuchResult(this.entry, planner, path && study.spec.studies ? `${name}.${path}` : name, own);
  }
}
