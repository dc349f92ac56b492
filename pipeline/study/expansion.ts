/** Writes out a study's variables and loops, and remembers where each value was typed. */
import { nearest } from '../../schemas/nearest.js';
import { selection } from '../../schemas/values.js';
import { MAX_VALUES, nameProblem, type Problem } from './document.js';
import { inlineText, isCollection, isTypedMapping, memberOf, plainData } from './typed.js';
import type { KeyPath, Typed, TypedMapping } from './typed.js';
import { isVariableName, noSuchVariable, usesIn, valueOf, type Scope, type Vars } from './variables.js';

export const MAX_REPEATS = 20_000;
const MAX_CHARACTERS = 10_000_000;
const LONGEST_SHOWN = 60;

/** A place in the file as it was typed, with the variables that are known there. */
interface Place {
  path: KeyPath;
  scope: Scope;
  /** The variables of the loops around it. */
  looped: string[];
}

const below = (place: Place, key: PropertyKey): Place => ({ ...place, path: [...place.path, key] });

function shown(value: Typed): string {
  const text = inlineText(value);
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

/** Such as `with l = l1, fit = [5, 8]`: the values of the loops, and of the variables in `typed`. */
function valuesAt({ scope, looped }: Place, typed?: Typed): string | undefined {
  const used = [typed].flat().flatMap(usesIn);
  const names = new Set([...looped, ...used.map(({ name }) => name).filter((name) => scope.has(name))]);
  const values = [...names].map((name) => `${name} = ${shown(scope.get(name) ?? null)}`);
  return values.length > 0 ? `with ${values.join(', ')}` : undefined;
}

/** A section, such as `quarks`, holds no loop of its own: `for` there is the name of an entry. */
const isLoop = (typed: Typed, { path }: Place): typed is TypedMapping =>
  path.length > 1 && isTypedMapping(typed) && isCollection(typed.for);

export class Expansion {
  /** The study, with no loop and no use of a variable. Its `vars` have the values that were put in. */
  readonly data: TypedMapping;
  readonly vars: Vars = {};
  /** Values that look like a mistyped variable, and were left as text. */
  readonly warnings = new Set<string>();
  /** How many values have been written. */
  size = 0;
  private repeats = 0;
  private characters = 0;
  private readonly top: Place;
  /** For each list and mapping of `data`: where its members were typed. */
  private readonly places = new WeakMap<object, Map<PropertyKey, Place>>();

  /** `set` replaces the values of some `vars`. `onProblem` throws, so only the first problem is reported. */
  constructor(
    private readonly typed: TypedMapping,
    set: Vars,
    private readonly onProblem: (problem: Problem) => never,
  ) {
    const scope = new Map<string, Typed>();
    this.top = { path: [], scope, looped: [] };
    const { vars = null, ...rest } = typed;
    const section = below(this.top, 'vars');
    if (vars !== null && !isTypedMapping(vars))
      this.refuse(section, 'expected a mapping of names to values, such as { fit: [5, 8] }');
    for (const [name, value] of Object.entries(vars ?? {})) {
      const place = below(section, name);
      this.checkName(name, place);
      // A variable may use those above it.
      this.vars[name] = Object.hasOwn(set, name) ? set[name] : this.write(value, place);
      scope.set(name, this.vars[name]);
    }
    this.data = this.writeMapping(rest, this.top);
    if (vars) this.data.vars = this.vars;
  }

  /** Adds to a problem of `data` where it was typed, and the values that the variables had there. */
  trace(problem: Problem): Problem {
    let place = this.top;
    let written: Typed | undefined = this.data;
    let followed = 0;
    for (const key of problem.path) {
      const next: Place | undefined = isCollection(written) ? this.places.get(written)?.get(key) : undefined;
      if (!next) break;
      place = next;
      written = memberOf(written, key);
      followed++;
    }
    const typed = place.path.reduce<Typed | undefined>(memberOf, this.typed);
    const uses = [typed].flat().flatMap(usesIn);
    const unknown = uses.find(({ name }) => !place.scope.has(name));
    const isReplaced = typeof typed === 'string' && uses.some(({ name }) => place.scope.has(name));
    const hint = unknown && `. ${unknown.text} is left as text: ${noSuchVariable(unknown.name, place.scope.keys())}`;
    return {
      ...problem,
      message: problem.message + (hint ?? ''),
      typedPath: isReplaced ? place.path : [...place.path, ...problem.path.slice(followed)],
      context: valuesAt(place, typed),
      ...(isReplaced && { character: undefined, onKey: false }),
    };
  }

  private refuse(place: Place, message: string, onKey = false): never {
    return this.onProblem({ path: place.path, message, onKey, context: valuesAt(place) });
  }

  private checkName(name: string, place: Place): void {
    if (!isVariableName(name))
      this.refuse(place, 'a variable is named with letters and digits only, and starts with a letter', true);
  }

  /** Counts a value that is put in for a variable, since a few lines could otherwise double it again and again. */
  private count(value: Typed, place: Place): void {
    this.size++;
    if (typeof value === 'string') this.characters += value.length;
    if (this.size > MAX_VALUES || this.characters > MAX_CHARACTERS)
      this.refuse(place, `written out, the study passes the limit of ${MAX_VALUES} values or 10 MB; split it up`);
    if (isCollection(value)) for (const member of Object.values(value)) this.count(member, place);
  }

  private write(typed: Typed, place: Place): Typed {
    if (Array.isArray(typed)) return this.writeList(typed, place);
    if (isTypedMapping(typed)) return this.writeMapping(typed, place);
    const [first] = usesIn(typed);
    if (!first) {
      this.count(null, place);
      return typed;
    }
    if (first.text !== typed) return this.writeText(String(typed), place);
    if (!place.scope.has(first.name)) {
      const meant = nearest(first.name, [...place.scope.keys()]);
      if (meant) this.warnings.add(`${place.path.join('.')}: ${typed} is left as text; did you mean $${meant}?`);
      return typed;
    }
    const value = valueOf(first, place.scope, (message) => this.refuse(place, message));
    this.count(value, place);
    return value;
  }

  private writeText(typed: string, place: Place, onKey = false): string {
    const refuse = (message: string) => this.refuse(place, message, onKey);
    let text = '';
    let end = 0;
    for (const use of usesIn(typed).filter(({ name }) => place.scope.has(name))) {
      const value = valueOf(use, place.scope, refuse);
      if (value === null) refuse(`${use.text} has no value; give it one in vars, or with --set`);
      if (isCollection(value)) {
        const example = `$(${[use.name, ...use.keys, Object.keys(value)[0] ?? 0].join('.')})`;
        refuse(`${use.text} is ${shown(value)}, which cannot be part of a text; name one member, as in ${example}`);
      }
      text += typed.slice(end, use.start) + String(value);
      end = use.start + use.text.length;
    }
    text += typed.slice(end);
    if (end > 0) this.count(text, place);
    return text;
  }

  private writeList(typed: Typed[], place: Place): Typed[] {
    const list: Typed[] = [];
    const places = new Map<PropertyKey, Place>();
    for (const [index, item] of typed.entries()) {
      for (const repeat of this.repeatsOf(item, below(place, index))) {
        const { value, at } = this.writeMember(item, repeat);
        places.set(list.length, at);
        list.push(value);
      }
    }
    this.places.set(list, places);
    return list;
  }

  private writeMapping(typed: TypedMapping, place: Place): TypedMapping {
    const mapping: TypedMapping = {};
    const places = new Map<PropertyKey, Place>();
    for (const [key, entry] of Object.entries(typed)) {
      for (const repeat of this.repeatsOf(entry, below(place, key))) {
        const name = this.writeText(key, repeat, true);
        const problem = name === key ? undefined : nameProblem(name);
        if (problem) this.refuse(repeat, problem, true);
        if (places.has(name)) this.refuseTwice(name, repeat);
        const { value, at } = this.writeMember(entry, repeat);
        places.set(name, at);
        // A key whose variable has no value is left out, and so takes its default. `vars` may pass on that it has none.
        const isUnset = value === null && entry !== null && place.path[0] !== 'variants' && place.path[2] !== 'vars';
        if (!isUnset) mapping[name] = value;
      }
    }
    this.places.set(mapping, places);
    return mapping;
  }

  private refuseTwice(name: string, place: Place): never {
    const unknown = usesIn(name).at(0);
    const advice = unknown
      ? noSuchVariable(unknown.name, place.scope.keys())
      : 'put every variable of the loop in the name, and list no value twice';
    return this.refuse(place, `two entries are named ${name}; ${advice}`, true);
  }

  /** One repeat of an entry or a list item: all its keys but `for`, or the single value that it gives as `each`. */
  private writeMember(typed: Typed, place: Place): { value: Typed; at: Place } {
    if (!isLoop(typed, place)) return { value: this.write(typed, place), at: place };
    const body = Object.fromEntries(Object.entries(typed).filter(([key]) => key !== 'for'));
    if (Object.keys(body).join() !== 'each') return { value: this.writeMapping(body, place), at: place };
    const at = below(place, 'each');
    return { value: this.write(body.each, at), at };
  }

  /** The place once for each combination of the loop's values, with the last variable changing fastest. */
  private repeatsOf(typed: Typed, place: Place): Place[] {
    if (!isLoop(typed, place)) return [place];
    const loop = below(place, 'for');
    if (Array.isArray(typed.for) || Object.keys(typed.for ?? {}).length === 0)
      this.refuse(loop, 'expected a mapping of variables to their values, such as { l: [l1, l2] }');
    let repeats = [place];
    for (const [name, given] of Object.entries(typed.for as TypedMapping)) {
      this.checkName(name, below(loop, name));
      const inner: Place[] = [];
      for (const outer of repeats) {
        // The values may use the loop's earlier variables.
        const values = this.loopValues(given, { ...outer, path: [...loop.path, name] });
        if (this.repeats + inner.length + values.length > MAX_REPEATS)
          this.refuse(loop, `a study's loops may make at most ${MAX_REPEATS} entries in all; shorten the lists`);
        const looped = [...outer.looped, name];
        for (const value of values) inner.push({ ...outer, scope: new Map(outer.scope).set(name, value), looped });
      }
      repeats = inner;
    }
    this.repeats += repeats.length;
    return repeats;
  }

  /** A list; a range such as `5-9` or `{ from, to, step }`; or a single value. */
  private loopValues(given: Typed, place: Place): Typed[] {
    const unknown = usesIn(given).find(({ name, text }) => text === given && !place.scope.has(name));
    if (unknown) this.refuse(place, noSuchVariable(unknown.name, place.scope.keys()));
    const values = this.write(given, place);
    if (Array.isArray(values)) return values;
    if (values === null) this.refuse(place, 'missing; give a list of values');
    const isProgression = isTypedMapping(values) && 'from' in values && 'to' in values;
    if (!isProgression && !(typeof values === 'string' && /^\d+\D+\d+$/.test(values))) return [values];
    const { data: numbers, error } = selection.safeParse(plainData(values));
    if (error && isProgression) this.refuse(place, error.issues[0].message);
    return numbers ?? [values];
  }
}
