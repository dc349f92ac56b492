/** A study's text as YAML (of which JSON is a part): its values, and where each one was written. */
import { isAlias, isMap, isScalar, isSeq, LineCounter, parseDocument, visit } from 'yaml';
import type { Alias, Document, Node, Scalar, YAMLError, YAMLMap } from 'yaml';
import { TypedScalar, type KeyPath, type Typed } from './typed.js';

export type { KeyPath };

/** Something wrong with a study. `onKey` points at the key itself, and not at its value. */
export interface Problem {
  path: KeyPath;
  message: string;
  onKey?: boolean;
  /** The position in the file's text, for a problem that the path does not locate. */
  offset?: number;
  /** The position within a text value, such as a formula, counted from 0. */
  character?: number;
  /** Where the value was typed, if loops or variables make that differ from `path`. */
  typedPath?: KeyPath;
  /** Which repeat of a loop, or which use of the file, has the problem: `with l = l1`. */
  context?: string;
}

const MAX_DEPTH = 32;
export const MAX_VALUES = 1_000_000;
const MAX_NAME = 200;

const SYNTAX_HINTS: [RegExp, string][] = [
  [/(:\s+|[[,-]\s*)[^\s"']*\{trajectory\}/i, 'put a pattern with {trajectory} in quotes here'],
  [/^\s*[\w-]+:\S/, 'a colon needs a space after it'],
];

/** YAML forbids tabs in indentation, and takes a no-break space (as pasted from a web page) for a letter. */
const withPlainSpaces = (line: string, tabWidth: number) =>
  line
    .replace(/(?<=^|[:,[{-])[ \u00a0]+|\u00a0(?=[\]}#]|$)/g, (spaces) => ' '.repeat(spaces.length))
    .replace(/^[ \t]+/, (indent) =>
      ' '.repeat([...indent].reduce((at, one) => at + (one === '\t' ? tabWidth - (at % tabWidth) : 1), 0)),
    );

function parse(lines: string[], tabWidth: number) {
  const lineCounter = new LineCounter();
  const parsedLines = lines.map((line) => withPlainSpaces(line, tabWidth));
  // The core schema reads 0010 as ten even under a %YAML 1.1 directive.
  const options = { lineCounter, schema: 'core', uniqueKeys: false, prettyErrors: false } as const;
  return { yaml: parseDocument(parsedLines.join('\n'), options) as Document, lineCounter, parsedLines };
}

const keyText = (key: unknown) => (isScalar(key) ? String(key.source ?? key.value) : String(key));

/** Why a text cannot be a key, if it cannot. */
export function nameProblem(name: string): string | undefined {
  if (name === '__proto__') return 'this name is reserved; choose another';
  if (name === '' || name.length > MAX_NAME) return `a name must have 1 to ${MAX_NAME} characters`;
  return /\p{Cc}/u.test(name) ? 'a name cannot hold control characters' : undefined;
}

function typedValue({ value, source }: Scalar): Typed {
  const isNumberOrFlag = typeof value === 'number' || typeof value === 'boolean';
  return isNumberOrFlag && source && source !== String(value) ? new TypedScalar(value, source) : (value as Typed);
}

export class StudyDocument {
  private readonly lines: string[];
  private readonly parsed: ReturnType<typeof parse>;
  private readonly anchored = new Map<Alias, Node | undefined>();

  constructor(text: string) {
    this.lines = text.split(/\r\n?|\n/);
    this.parsed = parse(this.lines, 8);
    // Tabs mixed with spaces line up only at the tab width of the user's editor, so try the other usual widths.
    const mayHaveOtherTabs = text.includes('\t') && this.parsed.yaml.errors.length > 0;
    for (const width of mayHaveOtherTabs ? [4, 2] : []) {
      const other = parse(this.lines, width);
      if (other.yaml.errors.length === 0) this.parsed = other;
    }
    if (this.parsed.yaml.errors.length === 0 && text.includes('*')) this.resolveAliases();
  }

  /** Reports only the first error on each line, since the later ones are usually caused by it. */
  syntaxProblems(): Problem[] {
    if (this.parsed.yaml.errors.length === 0) return [];
    const foreign = this.lines.findIndex((line) => /^\s*(```|\/\/|\/\*)/.test(line));
    if (foreign >= 0) {
      const message = 'a Markdown fence or a // comment is not YAML or JSON; remove it, or begin it with #';
      return [{ path: [], offset: this.parsed.lineCounter.lineStarts[foreign], message }];
    }
    const byLine = new Map<number, YAMLError>();
    for (const error of this.parsed.yaml.errors) {
      const { line } = this.parsed.lineCounter.linePos(error.pos[0]);
      if (!byLine.has(line)) byLine.set(line, error);
    }
    return [...byLine].slice(0, 5).map(([line, error]) => {
      const hint = SYNTAX_HINTS.find(([pattern]) => pattern.test((this.lines[line - 1] ?? '').slice(0, 500)))?.[1];
      const what = error.code === 'MULTIPLE_DOCS' ? 'a study is one document; remove this "---"' : error.message;
      return { path: [], offset: error.pos[0], message: `not valid YAML or JSON: ${what}${hint ? `; ${hint}` : ''}` };
    });
  }

  /** The data, with aliases and merge keys written out. */
  read(): { data: Typed; problems: Problem[] } {
    const problems: Problem[] = [];
    let values = 0;
    const convert = (given: unknown, path: KeyPath, depth: number): Typed => {
      if (values > MAX_VALUES) return null;
      values += 1;
      if (values > MAX_VALUES || depth > MAX_DEPTH) {
        values = Infinity;
        const message = `this passes the limit of ${MAX_VALUES} values, nested ${MAX_DEPTH} deep`;
        problems.push({ path: path.slice(0, 2), message });
        return null;
      }
      const node = this.follow(given);
      if (isAlias(given) && !node) problems.push({ path, message: `there is no anchor &${given.source} above this` });
      if (isSeq(node)) return node.items.map((item, index) => convert(item, [...path, index], depth + 1));
      if (isScalar(node)) return typedValue(node);
      if (!isMap(node)) return null;
      const entries = this.entries(node, path, problems).map(
        ([key, value]) => [key, convert(value, key === '<<' ? path : [...path, key], depth + 1)] as const,
      );
      const merged = entries.filter(([key]) => key === '<<').flatMap(([, value]) => [value].flat().reverse());
      return Object.assign({}, ...merged, Object.fromEntries(entries.filter(([key]) => key !== '<<')));
    };
    return { data: convert(this.parsed.yaml.contents, [], 0), problems };
  }

  /** Where a problem is, counted from 1. A key that is not in the file is placed at the nearest one that is. */
  locate({ path, typedPath = path, onKey, offset, character }: Problem): { line: number; column: number } {
    const { key, value, isFound } = this.find(typedPath);
    const node = (onKey || !isFound ? (key ?? value) : (value ?? key)) as Node | undefined;
    const [start = 0, end = 0] = node?.range ?? [];
    const typed = character !== undefined && isScalar(node) ? this.parsed.parsedLines.join('\n').slice(start, end) : '';
    // If escapes or folded lines make the value differ from what was typed, point at the start of the value.
    const lead = typed ? typed.indexOf(String((node as Scalar).value).trimEnd()) : -1;
    const withinValue = lead < 0 ? 0 : lead + (character ?? 0);
    const { line, col } = this.parsed.lineCounter.linePos(offset ?? start + withinValue);
    const addedByTabs = (this.parsed.parsedLines[line - 1]?.length ?? 0) - (this.lines[line - 1]?.length ?? 0);
    return { line: Math.max(1, line), column: Math.max(1, col - addedByTabs) };
  }

  private entries(map: YAMLMap, path: KeyPath, problems: Problem[]): [string, unknown][] {
    const firstAt = new Map<string, number>();
    return map.items.flatMap(({ key, value }): [string, unknown][] => {
      const name = keyText(key);
      const offset = (key as Node | null)?.range?.[0] ?? 0;
      const earlier = firstAt.get(name);
      const message =
        earlier === undefined
          ? nameProblem(name)
          : `this key is given twice, here and on line ${this.parsed.lineCounter.linePos(earlier).line}; keep one`;
      if (message) problems.push({ path: [...path, name.slice(0, MAX_NAME)], offset, message });
      else firstAt.set(name, offset);
      return message ? [] : [[name, value]];
    });
  }

  private resolveAliases(): void {
    const anchors = new Map<string, Node>();
    visit(this.parsed.yaml, {
      Node: (_, node) => {
        if (isAlias(node)) this.anchored.set(node, anchors.get(node.source));
        else if (node.anchor) anchors.set(node.anchor, node);
      },
    });
  }

  private follow(node: unknown): unknown {
    return isAlias(node) ? this.anchored.get(node) : node;
  }

  private find(path: KeyPath): { key?: unknown; value: unknown; isFound: boolean } {
    let found: { key?: unknown; value: unknown } = { value: this.parsed.yaml.contents };
    for (const part of path) {
      const node = this.follow(found.value);
      const next = isMap(node)
        ? node.items.find(({ key }) => keyText(key) === String(part))
        : isSeq(node) && typeof part === 'number' && part < node.items.length && { value: node.items[part] };
      // A single value may stand for a list of one, so a missing index still counts as found.
      if (!next) return { ...found, isFound: typeof part === 'number' };
      found = next;
    }
    return { ...found, isFound: true };
  }
}
