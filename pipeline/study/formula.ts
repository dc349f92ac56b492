/**
 * Reads a formula into plain data. Acorn finds its structure. JavaScript's names and its ranks of `^` and `-` are not
 * those of mathematics, so names are masked before, and the operators within each bracket are ranked after.
 */
import type { AnyNode } from 'acorn';
import { suggest } from '../../schemas/nearest.js';
import { FUNCTIONS, type Formula } from '../../stages/support/derived/formula.js';
import { onDemand } from '../../stages/support/on-demand.js';

const acorn = onDemand<typeof import('acorn')>('acorn');

/** A name with its fields, such as `m.E1`, and where it starts in the text. */
export interface Reference {
  name: string;
  path: string;
  start: number;
}

export interface FormulaReader {
  /** What a name stands for. */
  lookUp(reference: Reference): Formula[number];
  refuse(start: number, message: string): never;
}

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\d₀-₉_]*`;
/** Any other name goes in quotes. A field may be a place in a list, as `.0` or `[0]`. */
const REFERENCE = new RegExp(
  String.raw`(?<![\p{L}\p{N}_.])(?:(${NAME})|'([^']+)'|"([^"]+)")((?:\.[\p{L}\p{N}\p{M}_]+|\[\d+\])*)`,
  'gu',
);
export const isPlainName = (name: string) => new RegExp(`^${NAME}$`, 'u').test(name);

/** As pasted from a paper. */
const SIGNS: Record<string, string> = { '−': '-', '–': '-', '×': '*', '·': '*', '⋅': '*', '÷': '/' };
const RANKS: Record<string, number> = { '+': 1, '-': 1, '*': 2, '/': 2, negate: 3, '^': 4 };
const MAX_NESTING = 100;
const NO_OPERATOR = 'an operator such as * is missing here';

/** Every character keeps its column. A minus after a minus becomes `~`, and a plus after a plus goes. */
const masked = (text: string) =>
  text
    .replace(REFERENCE, (found) => '$'.repeat(found.length))
    .replace(/[−–×·⋅÷\s]/g, (sign) => SIGNS[sign] ?? ' ')
    .replaceAll('**', '^ ');
const unpaired = (code: string) => code.replace(/(?<=-)-/g, '~').replace(/(?<=\+)\+/g, ' ');

function structureOf(text: string, { refuse }: FormulaReader): AnyNode {
  const code = masked(text);
  const stray = [...code.matchAll(/[^\d.eE+\-*/^(), ]|(?<=\/)[/*]/gu)].find(
    ({ 0: sign, index }) => sign !== '$' || (text[index] === '$' && !/['"]/.test(text.slice(0, index))),
  );
  if (stray && /\p{L}/u.test(stray[0])) refuse(stray.index, NO_OPERATOR);
  if (stray) refuse(stray.index, `${stray[0]} has no meaning here; use numbers, names, + - * / ^ and round brackets`);
  let depth = 0;
  for (const { 0: bracket, index } of code.matchAll(/[()]/g)) {
    depth += bracket === '(' ? 1 : -1;
    if (depth < 0) refuse(index, 'this bracket was never opened');
    if (depth > MAX_NESTING) refuse(index, `brackets are nested over ${MAX_NESTING} deep`);
  }
  if (depth > 0) refuse(code.trimEnd().length, 'a closing bracket is missing');
  let tree: AnyNode;
  try {
    tree = acorn().parseExpressionAt(unpaired(code), 0, {
      ecmaVersion: 2020,
      sourceType: 'module',
      preserveParens: true,
    });
  } catch (error) {
    if (!(error instanceof SyntaxError && 'pos' in error)) throw error;
    const place = Number(error.pos) - Number(error.message.includes('regular expression'));
    if (error.message.startsWith('Invalid number'))
      refuse(place, 'this is no number; write one as 0.5 or 5e-1, and a product as 2 * e');
    if (code.slice(place).trim() === '')
      refuse(code.trimEnd().length, 'it ends where a number or a name should follow');
    return refuse(place, /[$\d]/.test(code[place]) ? NO_OPERATOR : `${text[place]} cannot stand here`);
  }
  const rest = code.slice(tree.end).search(/\S/);
  return rest < 0 ? tree : refuse(tree.end + rest, NO_OPERATOR);
}

export function parseFormula(text: string, reader: FormulaReader): Formula {
  const references = new Map(
    [...text.matchAll(REFERENCE)].map(({ 1: plain, 2: single, 3: double, 4: fields, index: start }) => {
      const path = fields.replace(/\[(\d+)\]/g, '.$1').slice(1);
      return [start, { name: plain ?? single ?? double, path, start }];
    }),
  );

  function operand(node: AnyNode): Formula {
    const reference = references.get(node.start);
    if (node.type === 'Literal' && Number.isFinite(node.value)) return [node.value as number];
    if (node.type === 'Identifier' && reference) return [reader.lookUp(reference)];
    if (node.type === 'ParenthesizedExpression') return ranked(node.expression);
    if (node.type === 'SequenceExpression')
      return reader.refuse(
        text.indexOf(',', node.expressions[0].end),
        'a comma only parts the arguments of a function; write decimals with a point',
      );
    if (node.type !== 'CallExpression') return reader.refuse(node.start, 'expected a number, a name or a bracket');
    if (node.callee.type !== 'Identifier' || !reference) return reader.refuse(node.callee.end, NO_OPERATOR);
    const typed = text.slice(node.start, node.callee.end);
    const name = typed.toLowerCase().replace(/^arc/, 'a');
    if (!Object.hasOwn(FUNCTIONS, name))
      reader.refuse(node.start, `there is no function "${typed}"${suggest(typed, Object.keys(FUNCTIONS))}`);
    const { length } = FUNCTIONS[name as keyof typeof FUNCTIONS];
    if (node.arguments.length !== length)
      reader.refuse(node.start, `${name} takes ${length > 1 ? 'two arguments' : 'one argument'}`);
    return [...node.arguments.flatMap(ranked), name];
  }

  /** The operands and operators in the order of the text. */
  function inOrder(node: AnyNode): (Formula | string)[] {
    if (node.type === 'BinaryExpression') return [...inOrder(node.left), node.operator, ...inOrder(node.right)];
    if (node.type === 'UnaryExpression')
      return [...(node.operator === '+' ? [] : ['negate']), ...inOrder(node.argument)];
    return [operand(node)];
  }

  /** Dijkstra's shunting yard. A power groups to the right, and binds before a sign: -x^2 is −(x²). */
  function ranked(node: AnyNode): Formula {
    const steps: Formula = [];
    const waiting: string[] = [];
    for (const item of inOrder(node)) {
      if (typeof item !== 'string') steps.push(...item);
      else {
        const yields = item !== 'negate' && item !== '^';
        while (yields && RANKS[waiting.at(-1) ?? ''] >= RANKS[item]) steps.push(...waiting.splice(-1));
        waiting.push(item);
      }
    }
    return [...steps, ...waiting.reverse()];
  }

  return ranked(structureOf(text, reader));
}
