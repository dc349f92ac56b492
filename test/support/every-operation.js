/** A kernel that uses every operation of the language, with its data and what it must give. */
import { noise } from './solver.js';

/** Each case makes 32-bit words from the words a and b, which are small floats, or for `ints` any integers. */
const low = (x) => (x << 16) >> 16;
const pack = (l, h) => (l & 0xffff) | (h << 16);
const INTEGER = {
  max: (a, b) => Math.max(a, b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  add: (a, b) => (a + b) | 0,
  add16: (a, b) => pack(low(a) + low(b), (a >> 16) + (b >> 16)),
  sub16: (a, b) => pack(low(a) - low(b), (a >> 16) - (b >> 16)),
  mul16: (a, b) => pack(low(a) * low(b), (a >> 16) * (b >> 16)),
  pack16: pack,
  dot16: (a, b) => low(a) * low(b) + (a >> 16) * (b >> 16),
};
const REAL = { add: (a, b) => a + b, sub: (a, b) => a - b, mul: (a, b) => a * b, div: (a, b) => a / b };
const ARRAY = { i32: Int32Array, f32: Float32Array, f64: Float64Array };

function cases(lanes) {
  const binary = (type, table) => Object.entries(table).map(([op, rule]) => [type, (k, a, b) => k[op](a, b), rule]);
  return [
    ...binary('i32', INTEGER),
    ['i32', (k, a, b) => k.addDot16(a, a, b), (a, b) => a + INTEGER.dot16(a, b)],
    [
      'i32',
      (k, a, b, at) => k.addDot16At(b, a, k.argument('memory'), at + 4),
      (a, b, _, both) => b + INTEGER.dot16(a, both[1]),
    ],
    ['i32', (k, a) => k.rotateLeft(a, 13), (a) => (a << 13) | (a >>> 19)],
    ['i32', (k, a) => k.swap16(a), (a) => pack(a >> 16, a)],
    ['i32', (k, a) => k.shiftRight(k.shiftLeft(a, 3), 7), (a) => (a << 3) >> 7],
    ['f32', (k, a, b) => k.addExactProduct(a, b, k.constant('f32', 0.25)), (a, b) => a + b / 4],
    ['f32', (k, a, b) => k.subExactProduct(a, b, k.constant('f32', 0.25)), (a, b) => a - b / 4],
    ['f32', (k, a, b) => k.add(k.mul(a, b), a), (a, b) => Math.fround(a * b) + a],
    ...['f32', 'f64'].flatMap((type) => {
      const picks = Array.from({ length: lanes(type) }, (_, lane) => (3 * lane + 1) % (2 * lanes(type)));
      return [
        ...binary(type, REAL),
        [type, (k, a) => k.sqrt(a), Math.sqrt],
        [type, (k, a, b) => k.shuffle(a, b, picks), (a, b, lane, both) => both[picks[lane]]],
      ];
    }),
  ];
}

/** Each case has two vectors of input and then one of output in `memory`, which the kernel turns into `expected`. */
export function everyOperation(width) {
  const lanes = (type) => (type === 'f64' ? width / 2 : width);
  const all = cases(lanes);
  const bytes = 4 * width;
  const [memory, expected] = [0, 1].map(() => new Uint8Array(3 * bytes * all.length));
  all.forEach(([type, , rule], n) => {
    const numbers = noise(2 * lanes(type), n).map((x) => (type === 'i32' ? x * 2 ** 31 : 2 + x));
    const both = ARRAY[type].from(numbers);
    const results = both.slice(0, lanes(type)).map((a, lane) => rule(a, both[lanes(type) + lane], lane, both));
    for (const { buffer } of [memory, expected]) new ARRAY[type](buffer, 3 * bytes * n).set(both);
    new ARRAY[type](expected.buffer, (3 * n + 2) * bytes).set(results);
  });
  const kernel = (k) =>
    all.forEach(([type, describe], n) => {
      const [a, b] = [0, 1].map((which) => k.load(type, k.argument('memory'), (3 * n + which) * bytes));
      k[n % 2 ? 'store' : 'stream'](k.argument('memory'), (3 * n + 2) * bytes, describe(k, a, b, 3 * n * bytes));
    });
  return { memory, expected, kernel };
}
