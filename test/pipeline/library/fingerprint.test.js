import { createHash } from 'node:crypto';
import test from 'ava';
import { GAMMA, product } from 'zedtwo';
import { fingerprint } from '../../../dist/pipeline/library/fingerprint.js';

const scaled = (n, x) => n * x;

class Scale {
  constructor(n) {
    this.n = n;
  }

  apply(x) {
    return this.n * x;
  }
}

const holding = (value) => () => value;

/** Each makes a function that depends on n in a way that its text does not show. */
const factories = {
  'a closure': (n) => (x) => n * x,
  'a bound argument': (n) => scaled.bind(null, n),
  'a bound this': (n) => Scale.prototype.apply.bind(new Scale(n)),
  'a closure within a closure': (n) => holding((x) => n * x),
  'a default value':
    (n) =>
    (x = n) =>
      x,
  'a method': (n) =>
    ({
      contract(x) {
        return n * x;
      },
    }).contract,
  'an instance': (n) => holding(new Scale(n)),
  'a typed array': (n) => holding(Float64Array.of(0, n)),
  'a map': (n) => holding(new Map([['n', { deep: [n] }]])),
  'a getter': (n) =>
    holding({
      get n() {
        return n;
      },
    }),
  'a function of Math': (n) => holding([Math.sin, Math.cos][n - 1]),
  'the sign of zero': (n) => holding([0, -0][n - 1]),
  'a property of a function': (n) => holding(Object.assign(() => 1, { n })),
  'a circle': (n) => {
    const ring = { n };
    return holding(Object.assign(ring, { ring }));
  },
  "zedtwo's gamma matrices": (n) => () => product(GAMMA.Gamma5, n > 1 ? GAMMA.GammaT : GAMMA.GammaX),
};

for (const [name, make] of Object.entries(factories)) {
  test(`the value in ${name} is seen`, (t) => {
    const [first, again, second] = [1, 1, 2].map((n) => fingerprint(make(n)));
    t.deepEqual(first, again);
    t.not(first.digest, second.digest);
    t.deepEqual(first.hidden, []);
  });
}

test('a variable is seen as it is now, and only if the function uses it', (t) => {
  let used = 1;
  let unused = 1;
  const contract = ({ unused }) => used * unused;
  const digests = [() => unused, () => unused++, () => used++].map(
    (change) => (change(), fingerprint(contract).digest),
  );
  t.deepEqual([digests[0] === digests[1], digests[1] === digests[2]], [true, false]);
});

test('a function that captures nothing is known by its text, as stores of format 1 have it', (t) => {
  const contract = ({ lattice }) => ({ c: new Float64Array(2 * Math.max(...lattice)) });
  t.is(fingerprint(contract).digest, createHash('sha256').update(String(contract)).digest('hex').slice(0, 32));
});

test('what cannot be read is named', (t) => {
  class Secret {
    #n = 1;
    get n() {
      return this.#n;
    }
  }
  const proxy = new Proxy({}, {});
  const weak = new WeakMap();
  const secret = new Secret();
  const { hidden } = fingerprint(() => [proxy, weak, secret, process.env.N]);
  t.deepEqual(hidden.sort(), ['process', 'proxy', 'secret', 'weak']);
});
