/** The contractions against their formulas, written out with dense 12 × 12 matrices on random propagators. */
import test from 'ava';
import { GAMMA_NAMES } from '../../../dist/schemas/channels.js';
import { contractBk } from '../../../dist/stages/correlators/bk/index.js';
import { contractMeson } from '../../../dist/stages/correlators/meson.js';
import { contractMixing } from '../../../dist/stages/correlators/mixing/index.js';
import { openMachine } from '../../../dist/stages/support/kernels/machine.js';
import { GAMMA, POWERS_OF_I } from '../../../dist/stages/support/lattice/gamma.js';
import { deriveKey, RandomStream } from '../../../dist/stages/support/lattice/random.js';

const lattice = [3, 1, 1, 2];
const [X, , , T] = lattice;
const random = new RandomStream(deriveKey('contractions'));

const machine = await openMachine({ backend: 'wasm', threads: 1 });
const context = { machine: async () => machine };
test.after.always(() => machine.close());

const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const sum = (terms) => terms.reduce(([a, b], [c, d]) => [a + c, b + d]);
const list = (length, entry) => Array.from({ length }, (_, k) => entry(k));
const matrix = (entry) => list(12, (i) => list(12, (j) => entry(i, j)));
const product = (...factors) =>
  factors.reduce((A, B) => matrix((i, j) => sum(list(12, (k) => times(A[i][k], B[k][j])))));
const dagger = (A) => matrix((i, j) => [A[j][i][0], -A[j][i][1]]);
const trace = (A) => sum(list(12, (i) => A[i][i]));

function gamma(name) {
  const { column, power } = GAMMA[name];
  const spin = (index) => Math.floor(index / 3);
  return matrix((i, j) => (i % 3 === j % 3 && column[spin(i)] === spin(j) ? POWERS_OF_I[power[spin(i)]] : [0, 0]));
}

const field = () => Float64Array.from({ length: 24 * X * T }, () => random.uniform() - 0.5);
const solutions = (columns) => list(columns, () => ({ lattice, quark: field(), midpoint: field() }));

/** As in the paper, a source of fewer columns fills part of an empty matrix: the first colour of each spin. */
const dense = (columns, x, t) =>
  matrix((i, j) => {
    const column = columns.length === 12 ? columns[j] : j % 3 === 0 && columns[j / 3];
    const at = 24 * (x + X * t) + 2 * i;
    return column ? [column.quark[at], column.quark[at + 1]] : [0, 0];
  });

function worstDifference({ values }, expected) {
  return Math.max(...expected.flat(2).map((number, k) => Math.abs(number - values[k])));
}

for (const columns of [12, 4, 1]) {
  test(`every meson channel from ${columns} columns follows its formula`, async (t) => {
    const quark = solutions(columns);
    const antiquark = solutions(columns);
    const sources = columns === 1 ? ['Gamma5'] : GAMMA_NAMES;
    const channels = sources.flatMap((source) => GAMMA_NAMES.map((sink) => `${sink}/${source}`));
    const sinks = GAMMA_NAMES.map((sink) => product(gamma('Gamma5'), gamma(sink)));
    const expected = sources.flatMap((source) => {
      const middle = product(dagger(gamma(source)), gamma('Gamma5'));
      const inner = list(T, (time) =>
        list(X, (x) => product(dense(quark, x, (1 + time) % T), middle, dagger(dense(antiquark, x, (1 + time) % T)))),
      );
      const phase = (x) => [Math.cos((2 * Math.PI * (x - 2)) / X), -Math.sin((2 * Math.PI * (x - 2)) / X)];
      const traceWith = (A, B) =>
        sum(list(144, (k) => times(A[k % 12][Math.floor(k / 12)], B[Math.floor(k / 12)][k % 12])));
      return sinks.map((sink) => inner.map((slice) => sum(slice.map((M, x) => times(phase(x), traceWith(sink, M))))));
    });
    const params = { origin: [2, 0, 0, 1], momentum: [1, 0, 0], channels };
    const found = await contractMeson.run(params, { quark, antiquark }, context);
    t.true(worstDifference(found, expected) < 1e-12);
  });

  test(`the contractions of B_K and of all five operators from ${columns} columns follow their formula`, async (t) => {
    const quarks = list(4, () => solutions(columns));
    // With A = P, the forward combination (P + A)/2 is P.
    const [strange1, down1, strange2, down2] = quarks.map((P) => [...P, ...P]);
    const operators = GAMMA_NAMES.filter((name) => /^Gamma[XYZT]/.test(name));
    const phi = (kaon, name, x, time) =>
      product(
        dense(quarks[2 * kaon], x, time),
        dagger(dense(quarks[2 * kaon + 1], x, time)),
        gamma('Gamma5'),
        gamma(name),
      );
    const summed = (names, term) =>
      list(T, (time) =>
        sum(names.flatMap((name) => list(X, (x) => term(phi(0, name, x, time), phi(1, name, x, time))))),
      );
    const expected = [
      summed(operators, (A, B) => times(trace(A), trace(B))),
      summed(operators, (A, B) => trace(product(A, B))),
      summed(['GammaTGamma5'], (A) => trace(A)),
      summed(['GammaTGamma5'], (_, B) => trace(B)),
    ];
    const contracted = (stage) => stage.run({ method: 'two-wall' }, { strange1, down1, strange2, down2 }, context);
    t.true(worstDifference(await contracted(contractBk), expected) < 1e-12);

    const [S, P, V, A, tensor] = [/^Identity/, /^Gamma5/, /^Gamma[XYZT]$/, /.Gamma5/, /^Sigma/].map((pattern) =>
      summed(
        GAMMA_NAMES.filter((name) => pattern.test(name)),
        (X, Y) => sum([times([2, 0], times(trace(X), trace(Y))), times([-2, 0], trace(product(X, Y)))]),
      ),
    );
    const joined = (X, sign, Y) => list(T, (time) => sum([X[time], times([sign, 0], Y[time])]));
    const five = [joined(V, 1, A), joined(V, -1, A), joined(S, -1, P), joined(S, 1, P), tensor];
    const densities = [summed(['Gamma5'], (X) => trace(X)), summed(['Gamma5'], (_, Y) => trace(Y))];
    t.true(worstDifference(await contracted(contractMixing), [...five, ...expected.slice(2), ...densities]) < 1e-12);
  });
}
