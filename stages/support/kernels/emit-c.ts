/** Writes kernels as C, with the vector extensions of gcc and clang. Those work at any width on any processor. */
import type { Expression, Kernel, Statement, Type } from './language.js';

const C_TYPE = { int: 'long', i32: 'i32', f32: 'f32', f64: 'f64' } as const;
const LANE_TYPE = { int: 'int', i32: 'int', f32: 'float', f64: 'double' } as const;
const OPERATOR = { add: '+', sub: '-', mul: '*', div: '/', and: '&', or: '|', xor: '^' } as const;

/** Those whose best instructions are newer than SSE4, even for four lanes. */
const NEWER_OPERATIONS = ['addDot16', 'addDot16At', 'addExactProduct', 'subExactProduct'];

/** Whether the test holds for any statement, those in loops included. */
const hasStatement = (body: Statement[], test: (s: Statement) => boolean): boolean =>
  body.some((s) => test(s) || (s.op === 'loop' && hasStatement(s.body, test)));

/** Whether the kernels need <immintrin.h>, which takes longer to compile than a small library does. SSE4's header does not. */
export function needsAllIntrinsics(kernels: Kernel[], width: number): boolean {
  const isNewer = (s: Statement) => 'expression' in s && NEWER_OPERATIONS.includes(s.expression.op);
  return width > 4 || kernels.some(({ body }) => hasStatement(body, isNewer));
}

/** The vector types, and the operations that C lacks: each is one instruction if possible, and else portable C. */
function preamble(width: number, hasAllIntrinsics: boolean): string {
  const bytes = 4 * width;
  const vector = (lane: string, name: string, size = bytes) =>
    `typedef ${lane} ${name} __attribute__((vector_size(${size}), aligned(4), may_alias));`;
  const repeat = (count: number) => Array(count).fill('x').join(', ');
  const halves = (pick: (half: number) => number) =>
    Array.from({ length: 2 * width }, (_, half) => pick(half)).join(', ');
  const [prefix, register, feature] = {
    4: ['_mm', '__m128', '__SSE4_1__'],
    8: ['_mm256', '__m256', '__AVX2__'],
    16: ['_mm512', '__m512', '__AVX512BW__'],
  }[width as 4 | 8 | 16];
  return `
${vector('int', 'i32')}
${vector('unsigned short', 'u16')}
${vector('unsigned', 'u32')}
${vector('float', 'f32')}
${vector('double', 'f64')}
${vector('long', 'i64')}
${vector('float', 'narrow', bytes / 2)}
#define INLINE static inline __attribute__((always_inline))
INLINE i32 all_i32(int x) { return (i32){${repeat(width)}}; }
INLINE f32 all_f32(float x) { return (f32){${repeat(width)}}; }
INLINE f64 all_f64(double x) { return (f64){${repeat(width / 2)}}; }
#ifdef __clang__
#define SHUFFLE(mask, a, b, ...) __builtin_shufflevector(a, b, __VA_ARGS__)
#else
#define SHUFFLE(mask, a, b, ...) __builtin_shuffle(a, b, (mask){__VA_ARGS__})
#endif
#if defined(${feature})
#include <${hasAllIntrinsics ? 'immintrin' : 'smmintrin'}.h>
INLINE i32 max(i32 a, i32 b) { return (i32)${prefix}_max_epi32((${register}i)a, (${register}i)b); }
INLINE i32 dot16(i32 a, i32 b) { return (i32)${prefix}_madd_epi16((${register}i)a, (${register}i)b); }
#elif defined(__aarch64__) && ${width} == 4
#include <arm_neon.h>
INLINE i32 max(i32 a, i32 b) { return (i32)vmaxq_s32((int32x4_t)a, (int32x4_t)b); }
INLINE i32 dot16(i32 a, i32 b) {
  int16x8_t x = (int16x8_t)a, y = (int16x8_t)b;
  return (i32)vpaddq_s32(vmull_s16(vget_low_s16(x), vget_low_s16(y)), vmull_high_s16(x, y));
}
#else
INLINE i32 max(i32 a, i32 b) { i32 larger = a > b; return (a & larger) | (b & ~larger); }
INLINE i32 low(i32 a) { return (i32)((u32)a << 16) >> 16; }
INLINE i32 dot16(i32 a, i32 b) { return low(a) * low(b) + (a >> 16) * (b >> 16); }
#endif
#if defined(${feature})
INLINE i32 swap16(i32 a) { return (i32)SHUFFLE(u16, (u16)a, (u16)a, ${halves((half) => half ^ 1)}); }
INLINE i32 pack16(i32 a, i32 b) {
  return (i32)SHUFFLE(u16, (u16)a, (u16)((u32)b << 16), ${halves((half) => half + (half % 2) * 2 * width)});
}
#else
INLINE i32 swap16(i32 a) { return (i32)((u32)a << 16 | (u32)a >> 16); }
INLINE i32 pack16(i32 a, i32 b) { return (i32)(((u32)a & 0xffff) | (u32)b << 16); }
#endif
#if defined(${feature}) && defined(__AVX512VNNI__) && defined(__AVX512VL__) && ${Number(hasAllIntrinsics)}
INLINE i32 addDot16(i32 sum, i32 a, i32 b) {
  return (i32)${prefix}_dpwssd_epi32((${register}i)sum, (${register}i)a, (${register}i)b);
}
#else
INLINE i32 addDot16(i32 sum, i32 a, i32 b) { return sum + dot16(a, b); }
#endif
#if defined(__AVX512VNNI__) && ${width} == 16
INLINE i32 addDot16At(i32 sum, i32 a, const int *b) {
  __asm__("vpdpwssd %2%{1to16%}, %1, %0" : "+v"(sum) : "v"(a), "m"(*b));
  return sum;
}
#else
INLINE i32 addDot16At(i32 sum, i32 a, const int *b) { return addDot16(sum, a, all_i32(*b)); }
#endif
#if defined(${feature}) && ${width} == 16
INLINE void stream(i32 *at, i32 a) { _mm512_stream_si512((void *)at, (__m512i)a); }
INLINE void fence(void) { _mm_sfence(); }
#else
INLINE void stream(i32 *at, i32 a) { *at = a; }
INLINE void fence(void) {}
#endif
#if defined(${feature})
INLINE f32 sqrt_f32(f32 a) { return ${prefix}_sqrt_ps(a); }
INLINE f64 sqrt_f64(f64 a) { return ${prefix}_sqrt_pd(a); }
#else
INLINE f32 sqrt_f32(f32 a) { for (int i = 0; i < ${width}; i++) a[i] = __builtin_sqrtf(a[i]); return a; }
INLINE f64 sqrt_f64(f64 a) { for (int i = 0; i < ${width / 2}; i++) a[i] = __builtin_sqrt(a[i]); return a; }
#endif
#if defined(${feature}) && defined(__FMA__) && ${Number(hasAllIntrinsics)}
INLINE f32 addExactProduct(f32 sum, f32 a, f32 b) { return (f32)${prefix}_fmadd_ps(a, b, sum); }
INLINE f32 subExactProduct(f32 sum, f32 a, f32 b) { return (f32)${prefix}_fnmadd_ps(a, b, sum); }
#else
INLINE f32 addExactProduct(f32 sum, f32 a, f32 b) { return sum + a * b; }
INLINE f32 subExactProduct(f32 sum, f32 a, f32 b) { return sum - a * b; }
#endif
`;
}

const at = (type: string, { base, offset }: { base: { name: string }; offset: number }) =>
  `*(${type} *)(${base.name} + ${offset})`;

function expression(type: Type, e: Expression): string {
  const everyLane = (scalar: string) => (type === 'int' ? `(long)${scalar}` : `all_${type}(${scalar})`);
  switch (e.op) {
    case 'constant':
      return everyLane(type === 'f32' || type === 'f64' ? e.value.toExponential() : String(e.value));
    case 'argument':
      return everyLane(`arguments[${e.index}]`);
    case 'copy':
      return e.a.name;
    case 'add16':
    case 'sub16':
    case 'mul16':
      return `(i32)((u16)${e.a.name} ${OPERATOR[e.op.slice(0, 3) as 'add']} (u16)${e.b.name})`;
    case 'max':
    case 'dot16':
    case 'pack16':
      return `${e.op}(${e.a.name}, ${e.b.name})`;
    case 'addDot16':
    case 'addExactProduct':
    case 'subExactProduct':
      return `${e.op}(${e.sum.name}, ${e.a.name}, ${e.b.name})`;
    case 'addDot16At':
      return `addDot16At(${e.sum.name}, ${e.a.name}, &${at('int', e)})`;
    case 'sqrt':
      return `sqrt_${type}(${e.a.name})`;
    case 'toFloat':
      return `__builtin_convertvector(${e.a.name}, f32)`;
    case 'reinterpret':
      return `(${type})${e.a.name}`;
    case 'shiftLeft':
      return `(i32)((u32)${e.a.name} << ${e.bits})`;
    case 'rotateLeft':
      return `(i32)((u32)${e.a.name} << ${e.bits} | (u32)${e.a.name} >> ${32 - e.bits})`;
    case 'shiftRight':
      return `${e.a.name} >> ${e.bits}`;
    case 'swap16':
      return `swap16(${e.a.name})`;
    case 'shuffle':
      return `SHUFFLE(${type === 'f64' ? 'i64' : 'i32'}, ${e.a.name}, ${e.b.name}, ${e.lanes.join(', ')})`;
    case 'load':
      return at(type === 'int' ? 'int' : type, e);
    case 'broadcast':
      return everyLane(at(LANE_TYPE[type], e));
    case 'loadWidened':
      return `__builtin_convertvector(${at('narrow', e)}, f64)`;
    default:
      // Signed overflow is undefined in C, so integer vectors are added and multiplied as unsigned.
      if (type === 'i32') return `(i32)((u32)${e.a.name} ${OPERATOR[e.op]} (u32)${e.b.name})`;
      return `${e.a.name} ${OPERATOR[e.op]} ${e.b.name}`;
  }
}

function statement(s: Statement): string {
  switch (s.op) {
    case 'define':
      return `${C_TYPE[s.target.type]} ${s.target.name} = ${expression(s.target.type, s.expression)};`;
    case 'assign':
      return `${s.target.name} = ${expression(s.target.type, s.expression)};`;
    case 'store':
      return `${at(s.value.type, s)} = ${s.value.name};`;
    case 'stream':
      return `stream(&${at('i32', s)}, (i32)${s.value.name});`;
    case 'storeFirstLane':
      return `${at(LANE_TYPE[s.value.type], s)} = ${s.value.name}[0];`;
    case 'storeNarrowed':
      return `${at('narrow', s)} = __builtin_convertvector(${s.value.name}, narrow);`;
    case 'prefetch':
      return `__builtin_prefetch((char *)${s.base.name} + ${s.offset});`;
    case 'loop': {
      const i = s.counter.name;
      return `for (long ${i} = ${s.from.name}; ${i} < ${s.to.name}; ${i}++) {\n${s.body.map(statement).join('\n')}\n}`;
    }
  }
}

const isStreaming = (body: Statement[]) => hasStatement(body, (s) => s.op === 'stream');

export function emitC(kernels: Kernel[], width: number): string {
  const functions = kernels.map(
    ({ name, body }) => `void kernel_${name}(long slots, long scratch, long block, long from, long to) {
const double *arguments = (const double *)slots;
${body.map(statement).join('\n')}
${isStreaming(body) ? 'fence();' : ''}}`,
  );
  return [preamble(width, needsAllIntrinsics(kernels, width)), ...functions, ''].join('\n');
}
