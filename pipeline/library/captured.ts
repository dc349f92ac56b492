/** What a function holds beside its text: the variables that it has captured, or what it is bound to. */
import { Session, type Runtime } from 'node:inspector';
import { parse } from 'acorn';
import { analyze } from 'eslint-scope';

/** The name of a temporary global variable, through which objects are handed to the inspector. */
const HANDOVER = '__zedtwoInspected';

/** The names that a function's text uses and does not declare. Undefined where the text cannot stand alone. */
export function freeNames(text: string): string[] | undefined {
  // The first form parses a function, a class or an arrow function, and the second a method.
  for (const source of [`(${text})`, `({${text}})`]) {
    try {
      const options = { ranges: true, allowImportExportEverywhere: true, allowSuperOutsideMethod: true };
      const tree = parse(source, { ...options, ecmaVersion: 'latest' });
      const { globalScope } = analyze(tree as Parameters<typeof analyze>[0], { ecmaVersion: 2022 });
      return [...new Set(globalScope?.through.map(({ identifier }) => identifier.name))].sort();
    } catch (error) {
      if (!(error instanceof SyntaxError)) throw error;
    }
  }
  return undefined;
}

/** Reads the inside of objects through Node's inspector, which answers synchronously within a thread and opens no port. */
export class Inspector {
  private readonly session = new Session();

  constructor() {
    this.session.connect();
  }

  close(): void {
    Reflect.deleteProperty(globalThis, HANDOVER);
    this.session.disconnect();
  }

  /** The values of those of `names` that lie in the scopes around a function. The others are global. */
  variablesOf(code: object, names: string[]): Map<string, unknown> {
    const found = new Map<string, unknown>();
    const scopes = this.propertiesOf(this.remote(code)).internalProperties?.find(
      ({ name }) => name === '[[Scopes]]',
    )?.value;
    for (const { name, value: scope } of scopes ? this.propertiesOf(scopes).result : []) {
      if (!/^\d+$/.test(name) || !scope || scope.description === 'Global') continue;
      for (const { name, value } of this.propertiesOf(scope).result)
        if (names.includes(name) && !found.has(name)) found.set(name, value && this.local(value));
    }
    return found;
  }

  /** For a bound function: its target, its `this` and its arguments. */
  bindingOf(code: object): unknown[] {
    const parts = this.propertiesOf(this.remote(code)).internalProperties ?? [];
    return parts.flatMap(({ name, value }) => (value && /^\[\[(Target|Bound)/.test(name) ? [this.local(value)] : []));
  }

  private ask<Answer>(method: string, params: object): Answer {
    let answer: Answer | undefined;
    let failure: Error | null = null;
    this.session.post(method, params, (error, given) => {
      failure = error;
      answer = given as Answer;
    });
    if (failure) throw failure;
    return answer as Answer;
  }

  private propertiesOf = ({ objectId }: Runtime.RemoteObject) =>
    this.ask<Runtime.GetPropertiesReturnType>('Runtime.getProperties', { objectId, ownProperties: true });

  private remote(value: object): Runtime.RemoteObject {
    Reflect.set(globalThis, HANDOVER, value);
    return this.ask<Runtime.EvaluateReturnType>('Runtime.evaluate', { expression: HANDOVER }).result;
  }

  private local({ objectId, value, unserializableValue }: Runtime.RemoteObject): unknown {
    const box: unknown[] = [];
    this.ask('Runtime.callFunctionOn', {
      objectId: this.remote(box).objectId,
      functionDeclaration: 'function (value) { this.push(value); }',
      arguments: [{ objectId, value, unserializableValue }],
    });
    return box[0];
  }
}
