/**
 * Reads a formula into its steps in postfix order, which are plain data and enter recipes. jsep ranks the operators.
 * This file tells it what an operand is, since names, signs and error messages here differ from JavaScript's.
 */
import jsep from 'jsep';
import { suggest } from '../../schemas/nearest.js';
import { FUNCTIONS, type Formula } from '../../stages/support/derived/formula.js';

/** A name with the path of keys that follows it, such as `m.E1`, and where it starts in the text. */
export interface Reference {
  name: string;
  path: string;
  start: number;
}

export interface FormulaReader {
  /** The number or the variable that a name stands for. */
  lookUp(reference: Reference): Formula[number];
  refuse(start: number, message: string): never;
}

type Tree =
  | { type: 'BinaryExpression'; operator: string; left: Tree; right: Tree }
  | { type: 'Negation'; operand: Tree }
  | { type: 'Number'; value: number }
  | { type: 'Reference'; reference: Reference }
  | { type: 'Call'; typed: string; start: number; operands: Tree[] };

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\d₀-₉_]*`;
/** A name with any other characters goes in quotes. A key may be an index in a list, as `.0` or `[0]`. */
const REFERENCE = new RegExp(String.raw`^(?:(${NAME})|'([^']+)'|"([^"]+)")((?:\.[\p{L}\p{N}\p{M}_]+|\[\d+\])*)`, 'u');
export const isPlainName = (name: string) => new RegExp(`^${NAME}$`, 'u').test(name);

const NUMBER = /^(\d+\.?\d*|\.\d+)(e[+-]?\d*)?/i;
const MINUS = /^[-−–]/;
const POWER = /^(\^|\*\*)/;
/** By jsep's name for each. The typeset signs come from formulas that were pasted from a paper. */
const OPERATORS = { '**': POWER, '+': /^\+/, '-': MINUS, '*': /^[*×·⋅]/, '/': /^[/÷]/ };
const MAX_NESTING = 100;
const EXPECTED = { operator: 'an operator such as *', operand: 'a number, a name or an opening bracket' };

/** jsep exports its parser as a class, but declares only the type of its instances. */
const { Jsep } = jsep as unknown as { Jsep: new (text: string) => { index: number; gobbleBinaryExpression(): Tree } };

/** Overrides two methods. jsep's own hooks are global, and would also change the jsep of a program that imports zedtwo. */
class Parser extends Jsep {
  private nesting = 0;

  constructor(
    private readonly text: string,
    private readonly reader: FormulaReader,
  ) {
    super(text);
  }

  formula(): Tree {
    const tree = this.gobbleBinaryExpression();
    if (this.rest() !== '') this.refuseNext('operator');
    return tree;
  }

  /** jsep calls this for the next operator. */
  gobbleBinaryOp(): string | undefined {
    return Object.entries(OPERATORS).find(([, pattern]) => this.take(pattern))?.[0];
  }

  /** jsep calls this for the next operand. */
  gobbleToken(): Tree {
    if (this.take(MINUS)) return { type: 'Negation', operand: this.power() };
    if (this.take(/^\+/)) return this.gobbleToken();
    if (this.take(/^\(/)) return this.bracketed(false)[0];
    return this.number() ?? this.referenceOrCall() ?? this.refuseNext('operand');
  }

  /** A minus sign applies to the whole power that follows it: -x^2 is −(x²). */
  private power(): Tree {
    const left = this.gobbleToken();
    return this.take(POWER) ? { type: 'BinaryExpression', operator: '**', left, right: this.power() } : left;
  }

  /** Reads from after an opening bracket to its end: one expression, or the arguments of a function. */
  private bracketed(isCall: boolean): Tree[] {
    this.nesting += 1;
    if (this.nesting > MAX_NESTING) this.reader.refuse(this.index - 1, `brackets are nested over ${MAX_NESTING} deep`);
    const trees: Tree[] = [];
    do {
      if (isCall && this.rest().startsWith(')')) break;
      trees.push(this.gobbleBinaryExpression());
    } while (isCall && this.take(/^,/));
    if (!this.take(/^\)/)) this.refuseNext('operator');
    this.nesting -= 1;
    return trees;
  }

  private number(): Tree | undefined {
    const [typed] = this.take(NUMBER) ?? [];
    if (!typed) return undefined;
    const start = this.index - typed.length;
    const value = Number(typed);
    if (Number.isNaN(value) || /^0\d/.test(typed))
      this.reader.refuse(start, `${typed} is not a number; write a number as 0.5 or 5e-1, and a product as 2 * e`);
    if (value === Infinity) this.reader.refuse(start, `${typed} is too large; the largest number is about 1.8e308`);
    return { type: 'Number', value };
  }

  private referenceOrCall(): Tree | undefined {
    const match = this.take(REFERENCE);
    if (!match) return undefined;
    const [typed, plain, singleQuoted, doubleQuoted, keys] = match;
    const start = this.index - typed.length;
    if (this.take(/^\(/)) return { type: 'Call', typed, start, operands: this.bracketed(true) };
    const path = keys.replace(/\[(\d+)\]/g, '.$1').slice(1);
    return { type: 'Reference', reference: { name: plain ?? singleQuoted ?? doubleQuoted, path, start } };
  }

  /** The text that is still to be read, after any spaces. */
  private rest(): string {
    return this.text.slice(this.index).trimStart();
  }

  /** Reads past `pattern`, if that comes next. */
  private take(pattern: RegExp): RegExpExecArray | null {
    const rest = this.rest();
    const match = pattern.exec(rest);
    if (match) this.index = this.text.length - rest.length + match[0].length;
    return match;
  }

  /** Says why the next character is not what was expected. */
  private refuseNext(expected: keyof typeof EXPECTED): never {
    const rest = this.rest();
    const [next] = rest;
    const refuse = (message: string) => this.reader.refuse(next ? this.text.length - rest.length : this.index, message);
    if (!next && expected === 'operator') return refuse('a closing bracket is missing');
    if (!next) return refuse('it ends where a number or a name should follow');
    if (next === ')' && this.nesting === 0) return refuse('this bracket was never opened');
    if (next === ',' && expected === 'operator')
      return refuse('a comma only separates the arguments of a function; write decimals with a point');
    if (next === '(' || /\d/.test(next) || REFERENCE.test(rest)) return refuse('an operator such as * is missing here');
    const isKnown = '),.'.includes(next) || Object.values(OPERATORS).some((pattern) => pattern.test(next));
    if (isKnown) return refuse(`${next} cannot stand here; expected ${EXPECTED[expected]}`);
    return refuse(`${next} has no meaning here; use numbers, names, + - * / ^ and round brackets`);
  }
}

export function parseFormula(text: string, reader: FormulaReader): Formula {
  function stepsOf(tree: Tree): Formula {
    if (tree.type === 'Number') return [tree.value];
    if (tree.type === 'Reference') return [reader.lookUp(tree.reference)];
    if (tree.type === 'Negation') return [...stepsOf(tree.operand), 'negate'];
    if (tree.type === 'BinaryExpression')
      return [...stepsOf(tree.left), ...stepsOf(tree.right), tree.operator === '**' ? '^' : tree.operator];
    const { typed, start, operands } = tree;
    const wanted = typed.toLowerCase().replace(/^arc/, 'a');
    const name = Object.keys(FUNCTIONS).find((known) => known.toLowerCase() === wanted);
    if (!name) reader.refuse(start, `there is no function "${typed}"${suggest(typed, Object.keys(FUNCTIONS))}`);
    const { length } = FUNCTIONS[name as keyof typeof FUNCTIONS];
    if (operands.length !== length)
      reader.refuse(start, `${name} takes ${length > 1 ? 'two arguments' : 'one argument'}`);
    return [...operands.flatMap(stepsOf), name];
  }
  return stepsOf(new Parser(text, reader).formula());
}
