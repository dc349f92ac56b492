/**
 * The language that kernels are described in: straight-line vector arithmetic and counted loops. A kernel is a function
 * that calls a `Builder`, always named `k`. Those calls compute nothing: they record statements, which emit-c.ts or
 * emit-wasm.ts then writes out. So a JavaScript loop is unrolled, and `k.loop` is a loop at run time.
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

type StoreOperation = 'store' | 'stream' | 'storeFirstLane' | 'storeNarrowed';

export type Statement =
  | { op: 'define' | 'assign'; target: Value; expression: Expression }
  | { op: StoreOperation; base: Value; offset: number; value: Value }
  | { op: 'prefetch'; base: Value; offset: number }
  | { op: 'loop'; counter: Value; from: Value; to: Value; body: Statement[] };

/** A kernel, and the names of its arguments in the order of their slots. */
export interface Kernel {
  name: string;
  arguments: string[];
  body: Statement[];
}

/** For the name of each kernel, the function that records it. */
export type Description<Name extends string = string> = Record<Name, (k: Builder) => void>;

/** Kernels that are compiled together. */
export interface Library<Name extends string> {
  /** Libraries with the same key and width are compiled once, so it must name all that `describe` depends on. */
  key: string;
  /** The 32-bit lanes of a vector: 4, 8 or 16, and at most `Engine.width`. */
  width: number;
  /** The private memory that each thread needs, at `Builder.scratch`. */
  scratchBytes: number;
  describe(): Description<Name>;
}

/** Records one kernel. Each call of the kernel handles block number `block`: the items `from` … `to` − 1. */
export class Builder {
  /** The address of memory that this thread alone uses. */
  readonly scratch: Value = { name: 'scratch', type: 'int' };
  readonly block: Value = { name: 'block', type: 'int' };
  readonly from: Value = { name: 'from', type: 'int' };
  readonly to: Value = { name: 'to', type: 'int' };
  readonly vectorBytes: number;

  private readonly arguments: string[] = [];
  private readonly prologue: Statement[] = [];
  private readonly invariants = new Map<string, Value>();
  private body: Statement[] = [];
  private count = 0;

  /** `width` is the number of 32-bit lanes in a vector. */
  constructor(readonly width: number) {
    this.vectorBytes = 4 * width;
  }

  lanes = (type: Exclude<Type, 'int'>): number => this.vectorBytes / BYTES[type];

  constant = (type: Type, value: number) => this.invariant(`${type} ${value}`, type, { op: 'constant', value });

  /** A number that the caller passes by name: an address or a count, or a real number in every lane. */
  argument(name: string, type: 'int' | Real = 'int'): Value {
    if (!this.arguments.includes(name)) this.arguments.push(name);
    return this.invariant(`${type} $${name}`, type, { op: 'argument', index: this.arguments.indexOf(name) });
  }

  add = this.arithmetic('add');
  sub = this.arithmetic('sub');
  mul = this.arithmetic('mul');
  /** For `f32` and `f64` only. */
  div = this.arithmetic('div');
  /** These four are for `i32` only. */
  and = this.arithmetic('and');
  or = this.arithmetic('or');
  xor = this.arithmetic('xor');
  max = this.arithmetic('max');
  /** These take each `i32` lane as two signed 16-bit numbers. `dot16` is the sum of the two products, in 32 bits. */
  add16 = this.arithmetic('add16');
  sub16 = this.arithmetic('sub16');
  mul16 = this.arithmetic('mul16');
  dot16 = this.arithmetic('dot16');
  /** In each lane: the low 16 bits of a as the low half, and the low 16 bits of b as the high half. */
  pack16 = this.arithmetic('pack16');
  swap16 = (a: Value) => this.define('i32', { op: 'swap16', a });
  addDot16 = (sum: Value, a: Value, b: Value) => this.define('i32', { op: 'addDot16', sum, a, b });
  /** Like `addDot16`, where every lane of b is the 32-bit word at an address. */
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
  /** An arithmetic shift, which keeps the sign. */
  shiftRight = (a: Value, bits: number) => this.define('i32', { op: 'shiftRight', a, bits });

  /** Lane i of the result is lane `lanes[i]` of a followed by b. */
  shuffle = (a: Value, b: Value, lanes: number[]) => this.define(a.type, { op: 'shuffle', a, b, lanes });

  /** The address of entry `index` in an array of entries of `bytes` bytes. */
  element = (base: Value, index: Value, bytes: number) => this.add(base, this.mul(index, bytes));

  /** Loads a vector or, for `int`, one signed 32-bit number. All offsets are in bytes, and not negative. */
  load = (type: Type, base: Value, offset = 0) => this.define(type, { op: 'load', base, offset });
  /** Entry `index` of the table of 32-bit integers that the caller passes under this name. */
  lookUp = (table: string, index: Value) => this.load('int', this.element(this.argument(table), index, 4));
  /** Loads one number into every lane. */
  broadcast = (type: Type, base: Value, offset = 0) => this.define(type, { op: 'broadcast', base, offset });
  /** An `f64` vector from single-precision numbers in memory. */
  loadWidened = (base: Value, offset = 0) => this.define('f64', { op: 'loadWidened', base, offset });

  store = this.writer('store');
  /** A store that may bypass the cache, for data that this call will not read again. It must be aligned. */
  stream = this.writer('stream');
  /** Stores the first lane of an `i32` or `f32` vector. */
  storeFirstLane = this.writer('storeFirstLane');
  /** Stores an `f64` vector, rounded to single precision. */
  storeNarrowed = this.writer('storeNarrowed');

  prefetch(base: Value, offset: number): void {
    this.body.push({ op: 'prefetch', base, offset });
  }

  /** A value that `assign` may change, such as a running sum. All other values are fixed once defined. */
  variable = (initial: Value) => this.define(initial.type, { op: 'copy', a: initial });

  assign(target: Value, a: Value): void {
    this.body.push({ op: 'assign', target, expression: { op: 'copy', a } });
  }

  /** Values defined in the loop cannot be used after it. `to` is reread each pass, so assigning to it can end it. */
  loop(from: Value | number, to: Value | number, describe: (counter: Value) => void): void {
    const counter = this.fresh('int');
    const outer = this.body;
    const body: Statement[] = [];
    this.body = body;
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

  /** Constants and arguments are defined once, at the top of the kernel. */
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

  private writer(op: StoreOperation) {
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
