/**
 * The language that kernels are described in: straight-line vector arithmetic and counted loops.
 *
 * Every operation is exactly rounded and none may be fused or reordered, so a kernel gives the same bits as C and as
 * WebAssembly, on any processor.
 */

/** `int` is one integer, wide enough for an address. The others are vectors that fill a register. */
export type Type = 'int' | 'i32' | 'f32' | 'f64';
export type Real = 'f32' | 'f64';

export interface Value {
  name: string;
  type: Type;
}

export const BYTES = { i32: 4, f32: 4, f64: 8 } as const;

export type Arithmetic =
  'add' | 'sub' | 'mul' | 'div' | 'and' | 'or' | 'xor' | 'max' | 'add16' | 'sub16' | 'mul16' | 'dot16' | 'pack16';

export type Expression =
  | { op: 'constant'; value: number }
  | { op: 'argument'; index: number }
  | { op: Arithmetic; a: Value; b: Value }
  | { op: 'copy' | 'sqrt' | 'toFloat' | 'reinterpret' | 'swap16'; a: Value }
  | { op: 'shiftLeft' | 'shiftRight' | 'rotateLeft'; a: Value; bits: number }
  | { op: 'addDot16' | 'addExactProduct' | 'subExactProduct'; sum: Value; a: Value; b: Value }
  | { op: 'addDot16At'; sum: Value; a: Value; base: Value; offset: number }
  | { op: 'shuffle'; a: Value; b: Value; lanes: number[] }
  | { op: 'load' | 'broadcast' | 'loadWidened'; base: Value; offset: number };

type Store = 'store' | 'stream' | 'storeFirstLane' | 'storeNarrowed';

export type Statement =
  | { op: 'define' | 'assign'; target: Value; expression: Expression }
  | { op: Store; base: Value; offset: number; value: Value }
  | { op: 'prefetch'; base: Value; offset: number }
  | { op: 'loop'; counter: Value; from: Value; to: Value; body: Statement[] };

/** A kernel, and the names of its arguments in the order of their slots. */
export interface Kernel {
  name: string;
  arguments: string[];
  body: Statement[];
}

/** Kernels that are compiled together, by name. */
export type Description<Name extends string = string> = Record<Name, (k: Builder) => void>;

/** Collects the statements of one kernel. A call does the items `from` … `to` − 1, which are block number `block`. */
export class Builder {
  /** The address of memory that this thread alone uses. */
  readonly scratch: Value = { name: 'scratch', type: 'int' };
  readonly block: Value = { name: 'block', type: 'int' };
  readonly from: Value = { name: 'from', type: 'int' };
  readonly to: Value = { name: 'to', type: 'int' };

  private readonly arguments: string[] = [];
  private readonly prologue: Statement[] = [];
  private readonly invariants = new Map<string, Value>();
  private body: Statement[] = [];
  private count = 0;

  /** `width` is the number of 32-bit lanes in a vector. */
  constructor(readonly width: number) {}

  lanes = (type: Exclude<Type, 'int'>): number => (4 * this.width) / BYTES[type];

  constant = (type: Type, value: number) => this.invariant(`${type} ${value}`, type, { op: 'constant', value });

  /** A number that the caller passes by name: an address or a count, or a real number in every lane. */
  argument(name: string, type: 'int' | Real = 'int'): Value {
    if (!this.arguments.includes(name)) this.arguments.push(name);
    return this.invariant(`${type} $${name}`, type, { op: 'argument', index: this.arguments.indexOf(name) });
  }

  add = this.arithmetic('add');
  sub = this.arithmetic('sub');
  mul = this.arithmetic('mul');
  /** Of real numbers only. */
  div = this.arithmetic('div');
  /** These four are of `i32` only. */
  and = this.arithmetic('and');
  or = this.arithmetic('or');
  xor = this.arithmetic('xor');
  max = this.arithmetic('max');
  /** These take each `i32` lane as two signed 16-bit numbers. `dot16` is the sum of the two products, in 32 bits. */
  add16 = this.arithmetic('add16');
  sub16 = this.arithmetic('sub16');
  mul16 = this.arithmetic('mul16');
  dot16 = this.arithmetic('dot16');
  /** The low 16 bits of a, and above them those of b. */
  pack16 = this.arithmetic('pack16');
  swap16 = (a: Value) => this.define('i32', { op: 'swap16', a });
  addDot16 = (sum: Value, a: Value, b: Value) => this.define('i32', { op: 'addDot16', sum, a, b });
  /** The same, with one word in memory as b in every lane. */
  addDot16At = (sum: Value, a: Value, base: Value, offset: number) =>
    this.define('i32', { op: 'addDot16At', sum, a, base, offset });

  /** sum ± a b in `f32`, where a or b is a power of two: the product is exact, so fusing it changes no bit. */
  addExactProduct = (sum: Value, a: Value, b: Value) => this.define('f32', { op: 'addExactProduct', sum, a, b });
  subExactProduct = (sum: Value, a: Value, b: Value) => this.define('f32', { op: 'subExactProduct', sum, a, b });

  sqrt = (a: Value) => this.define(a.type, { op: 'sqrt', a });
  toFloat = (a: Value) => this.define('f32', { op: 'toFloat', a });
  reinterpret = (type: Type, a: Value) => this.define(type, { op: 'reinterpret', a });
  shiftLeft = (a: Value, bits: number) => this.define('i32', { op: 'shiftLeft', a, bits });
  rotateLeft = (a: Value, bits: number) => this.define('i32', { op: 'rotateLeft', a, bits });
  /** Keeps the sign. */
  shiftRight = (a: Value, bits: number) => this.define('i32', { op: 'shiftRight', a, bits });

  /** Lane i of the result is lane `lanes[i]` of a followed by b. */
  shuffle = (a: Value, b: Value, lanes: number[]) => this.define(a.type, { op: 'shuffle', a, b, lanes });

  /** The address of entry `index` in an array of entries of `bytes` bytes. */
  element = (base: Value, index: Value, bytes: number) => this.add(base, this.mul(index, bytes));

  /** A vector, or as `int` one signed 32-bit number. Offsets are in bytes and not negative. */
  load = (type: Type, base: Value, offset = 0) => this.define(type, { op: 'load', base, offset });
  /** One number, in every lane. */
  broadcast = (type: Type, base: Value, offset = 0) => this.define(type, { op: 'broadcast', base, offset });
  /** An `f64` vector from single-precision numbers in memory. */
  loadWidened = (base: Value, offset = 0) => this.define('f64', { op: 'loadWidened', base, offset });

  store = this.writer('store');
  /** A store, aligned to its size, of what this call will not read again. A whole cache line may bypass the cache. */
  stream = this.writer('stream');
  /** Of a vector with 32-bit lanes. */
  storeFirstLane = this.writer('storeFirstLane');
  /** An `f64` vector, rounded to single precision. */
  storeNarrowed = this.writer('storeNarrowed');

  prefetch(base: Value, offset: number): void {
    this.body.push({ op: 'prefetch', base, offset });
  }

  /** A value that `assign` may change, to carry it round a loop. */
  variable = (initial: Value) => this.define(initial.type, { op: 'copy', a: initial });

  assign(target: Value, a: Value): void {
    this.body.push({ op: 'assign', target, expression: { op: 'copy', a } });
  }

  /** Values defined inside a loop cannot be used after it. `to` is read before each pass, so a variable can end it. */
  loop(from: Value | number, to: Value | number, describe: (counter: Value) => void): void {
    const counter = this.fresh('int');
    const outer = this.body;
    const body: Statement[] = (this.body = []);
    describe(counter);
    this.body = outer;
    outer.push({ op: 'loop', counter, from: this.valueOf('int', from), to: this.valueOf('int', to), body });
  }

  finish(name: string): Kernel {
    return { name, arguments: this.arguments, body: [...this.prologue, ...this.body] };
  }

  private fresh(type: Type): Value {
    return { name: `v${this.count++}`, type };
  }

  private define(type: Type, expression: Expression, into = this.body): Value {
    const target = this.fresh(type);
    into.push({ op: 'define', target, expression });
    return target;
  }

  private invariant(key: string, type: Type, expression: Expression): Value {
    const value = this.invariants.get(key) ?? this.define(type, expression, this.prologue);
    this.invariants.set(key, value);
    return value;
  }

  private valueOf(type: Type, value: Value | number): Value {
    return typeof value === 'number' ? this.constant(type, value) : value;
  }

  private arithmetic(op: Arithmetic) {
    return (a: Value, b: Value | number): Value => this.define(a.type, { op, a, b: this.valueOf(a.type, b) });
  }

  private writer(op: Store) {
    return (base: Value, offset: number, value: Value): void => void this.body.push({ op, base, offset, value });
  }
}

export function buildKernels(description: Description, width: number): Kernel[] {
  return Object.entries(description).map(([name, describe]) => {
    const builder = new Builder(width);
    describe(builder);
    return builder.finish(name);
  });
}
