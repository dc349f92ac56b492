/** Writes kernels as the text of a WebAssembly module with 128-bit vectors and one shared memory. */
import { WASM_PAGES } from './address-space.js';
import { BYTES, type Expression, type Kernel, type Statement, type Type, type Value } from './language.js';

export const WASM_WIDTH = 4;

const SHAPE = { int: 'i32', i32: 'i32x4', f32: 'f32x4', f64: 'f64x2' } as const;
/** The operations that have one instruction, whatever the type of their operands. */
const FIXED = {
  and: 'v128.and',
  or: 'v128.or',
  xor: 'v128.xor',
  max: 'i32x4.max_s',
  add16: 'i16x8.add',
  sub16: 'i16x8.sub',
  mul16: 'i16x8.mul',
  dot16: 'i32x4.dot_i16x8_s',
} as const;

const get = ({ name }: Value) => `(local.get $${name})`;
const at = ({ base, offset }: { base: Value; offset: number }) => `offset=${offset} ${get(base)}`;

/** A shuffle of lanes of `size` bytes each. */
function shuffle(lanes: number[], size: number, a: Value, b: Value): string {
  const bytes = lanes.flatMap((lane) => Array.from({ length: size }, (_, byte) => lane * size + byte));
  return `(i8x16.shuffle ${bytes.join(' ')} ${get(a)} ${get(b)})`;
}

function expression(type: Type, e: Expression): string {
  const shape = SHAPE[type];
  switch (e.op) {
    case 'constant':
      return type === 'int'
        ? `(i32.const ${e.value})`
        : `(v128.const ${shape}${` ${e.value}`.repeat(16 / BYTES[type])})`;
    case 'argument': {
      const slot = `(f64.load offset=${8 * e.index} (local.get $slots))`;
      if (type === 'int') return `(i32.wrap_i64 (i64.trunc_f64_s ${slot}))`;
      return type === 'f64' ? `(f64x2.splat ${slot})` : `(f32x4.splat (f32.demote_f64 ${slot}))`;
    }
    case 'copy':
    case 'reinterpret':
      return get(e.a);
    case 'add':
    case 'sub':
    case 'mul':
    case 'div':
      return `(${shape}.${e.op} ${get(e.a)} ${get(e.b)})`;
    case 'addDot16':
      return `(i32x4.add ${get(e.sum)} (${FIXED.dot16} ${get(e.a)} ${get(e.b)}))`;
    case 'addDot16At':
      return `(i32x4.add ${get(e.sum)} (${FIXED.dot16} ${get(e.a)} (v128.load32_splat ${at(e)})))`;
    case 'addExactProduct':
      return `(f32x4.add ${get(e.sum)} (f32x4.mul ${get(e.a)} ${get(e.b)}))`;
    case 'subExactProduct':
      return `(f32x4.sub ${get(e.sum)} (f32x4.mul ${get(e.a)} ${get(e.b)}))`;
    case 'sqrt':
      return `(${shape}.sqrt ${get(e.a)})`;
    case 'toFloat':
      return `(f32x4.convert_i32x4_s ${get(e.a)})`;
    case 'shiftLeft':
      return `(i32x4.shl ${get(e.a)} (i32.const ${e.bits}))`;
    case 'rotateLeft':
      return `(v128.or (i32x4.shl ${get(e.a)} (i32.const ${e.bits})) (i32x4.shr_u ${get(e.a)} (i32.const ${32 - e.bits})))`;
    case 'shiftRight':
      return `(i32x4.shr_s ${get(e.a)} (i32.const ${e.bits}))`;
    case 'swap16':
      return shuffle([1, 0, 3, 2, 5, 4, 7, 6], 2, e.a, e.a);
    case 'pack16':
      return shuffle([0, 8, 2, 10, 4, 12, 6, 14], 2, e.a, e.b);
    case 'shuffle':
      return shuffle(e.lanes, 16 / e.lanes.length, e.a, e.b);
    case 'load':
      return `(${type === 'int' ? 'i32' : 'v128'}.load ${at(e)})`;
    case 'broadcast':
      return `(v128.load${type === 'f64' ? 64 : 32}_splat ${at(e)})`;
    case 'loadWidened':
      return `(f64x2.promote_low_f32x4 (v128.load64_zero ${at(e)}))`;
    default:
      return `(${FIXED[e.op]} ${get(e.a)} ${get(e.b)})`;
  }
}

function statement(s: Statement): string {
  switch (s.op) {
    case 'define':
    case 'assign':
      return `(local.set $${s.target.name} ${expression(s.target.type, s.expression)})`;
    case 'store':
    case 'stream':
      return `(v128.store ${at(s)} ${get(s.value)})`;
    case 'storeFirstLane':
      return `(i32.store ${at(s)} (i32x4.extract_lane 0 ${get(s.value)}))`;
    case 'storeNarrowed':
      return `(i64.store ${at(s)} (i64x2.extract_lane 0 (f32x4.demote_f64x2_zero ${get(s.value)})))`;
    case 'prefetch':
      return '';
    case 'loop':
      return `(local.set $${s.counter.name} ${get(s.from)})
(block (loop (br_if 1 (i32.ge_s ${get(s.counter)} ${get(s.to)}))
${s.body.map(statement).join('\n')}
(local.set $${s.counter.name} (i32.add ${get(s.counter)} (i32.const 1))) (br 0)))`;
  }
}

function locals(body: Statement[]): Value[] {
  return body.flatMap((s) => {
    if (s.op === 'loop') return [s.counter, ...locals(s.body)];
    return s.op === 'define' ? [s.target] : [];
  });
}

export function emitWasm(kernels: Kernel[]): string {
  const parameters = ['slots', 'scratch', 'block', 'from', 'to'].map((name) => `(param $${name} i32)`).join(' ');
  const functions = kernels.map(({ name, body }) => {
    const declarations = locals(body).map((v) => `(local $${v.name} ${v.type === 'int' ? 'i32' : 'v128'})`);
    return [`(func (export "kernel_${name}") ${parameters}`, ...declarations, ...body.map(statement), ')'].join('\n');
  });
  return ['(module', `(import "zedtwo" "memory" (memory 1 ${WASM_PAGES} shared))`, ...functions, ')'].join('\n');
}
