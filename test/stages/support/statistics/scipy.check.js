/** The statistics against NumPy and SciPy, written from the papers' formulas with plain matrices and loops. */
import { execFileSync } from 'node:child_process';
import test from 'ava';
import { chanceAbove, chanceOfRatio, pValue } from '../../../../dist/stages/support/statistics/chi-square.js';
import {
  correlators,
  markov,
  massOf,
  meanOf,
  near,
  normals,
  replicated,
  unbinned,
  upTo,
} from '../../../support/chains.js';

const PRELUDE = `
import json, sys, numpy as np
from scipy import integrate, optimize, stats
given = json.load(sys.stdin)

def imhof(weights, dofs, x):
    weights, dofs = np.array(weights), np.array(dofs)
    phase = lambda u: 0.5 * dofs @ np.arctan(weights * u)
    size = lambda u: np.exp(-0.25 * dofs @ np.log1p((weights * u) ** 2)) / u
    head = integrate.quad(lambda u: np.sin(phase(u) - x * u / 2) * size(u), 0, 1, epsabs=1e-12, limit=500)[0]
    if x == 0:
        return 0.5 + (head + integrate.quad(lambda u: np.sin(phase(u)) * size(u), 1, np.inf, limit=500)[0]) / np.pi
    tail = lambda f, w: integrate.quad(lambda u: f(phase(u)) * size(u), 1, np.inf, weight=w, wvar=x / 2)[0]
    return 0.5 + (head + tail(np.sin, 'cos') - tail(np.cos, 'sin')) / np.pi
`;

/** Debian's python3-scipy belongs to the system's interpreter. The script leaves its findings in `answer`. */
const python = (script, given) =>
  JSON.parse(
    execFileSync('/usr/bin/python3', ['-c', `${PRELUDE}\n${script}\nprint(json.dumps(answer))`], {
      input: JSON.stringify(given),
    }),
  );

test('the tails of χ² and F keep their digits, however small', (t) => {
  const cases = [1, 2, 7, 40, 1000].flatMap((dof) =>
    [1e-9, 1e-4, 0.3, 0.9, 1, 1.2, 5, 30, 1e6].flatMap((x) => [1, 3.5, 38, 5000].map((other) => [dof, x, other])),
  );
  const expected = python('answer = [[stats.chi2.sf(d * x, d), stats.f.sf(x, d, o)] for d, x, o in given]', cases);
  for (const [k, [dof, x, other]] of cases.entries()) {
    const found = [pValue(dof * x, dof), chanceOfRatio((x * dof) / other, dof, other)];
    found.forEach((p, j) => near(t, p, expected[k][j], 1e-8 * expected[k][j] + 1e-290));
  }
});

test("a weighted sum of χ² variables has Imhof's distribution", (t) => {
  const next = normals('imhof');
  const cases = upTo(30, (k) => [upTo(1 + (k % 12), () => Math.exp(2 * next())), Math.exp(next())]).map(
    ([weights, x]) => [weights.map((weight) => weight / Math.max(...weights)), 2 * x],
  );
  const expected = python('answer = [imhof(w, [1] * len(w), x) for w, x in given]', cases);
  for (const [k, [weights, x]] of cases.entries()) {
    const terms = weights.map((weight) => ({ weight, dof: 1 }));
    near(t, chanceAbove(terms, x), expected[k], 1e-6);
  }
});

const FITS = `
rows = np.array(given)
N, t = len(rows), np.arange(4, 13)
y = (rows[:, t] + rows[:, 24 - t]) / 2
model = lambda p: p[0] * (np.exp(-p[1] * t) + np.exp(-p[1] * (24 - t)))
jacobian = lambda p: np.array([model(p) / p[0], -p[0] * (t * np.exp(-p[1] * t) + (24 - t) * np.exp(-p[1] * (24 - t)))]).T
covariance = lambda y, correlated: np.cov(y.T) / len(y) * (1 if correlated else np.eye(len(t)))

def fit(mean, C):
    L = np.linalg.inv(np.linalg.cholesky(C))
    return optimize.least_squares(lambda p: L @ (model(p) - mean), [1, 0.4], lambda p: L @ jacobian(p),
                                  xtol=1e-15, ftol=1e-15, gtol=1e-15)

answer = []
for correlated in False, True:
    best = fit(y.mean(0), covariance(y, correlated))
    chi2, J, W = 2 * best.cost, jacobian(best.x), np.linalg.inv(covariance(y, correlated))
    MC = (W - W @ J @ np.linalg.inv(J.T @ W @ J) @ J.T @ W) @ covariance(y, True)
    share = np.sort(np.linalg.eigvals(MC).real)[2:] / np.trace(MC)
    p = (stats.f.sf(chi2 * (N - 7) / (7 * (N - 1)), 7, N - 7) if correlated
         else imhof([*share, *(-share * chi2 / np.trace(MC) / (N - 1))], [1] * 7 + [N - 1] * 7, 0))
    masses = [fit(rest.mean(0), covariance(rest, correlated)).x[1] for rest in (np.delete(y, k, 0) for k in range(N))]
    answer.append(dict(value=best.x[1], chi2=chi2, expectedChi2=np.trace(MC), pValue=p, error=np.std(masses) * np.sqrt(N - 1)))
`;

test('the expected χ², the p-value and the error from a resampled covariance are those of the matrices', (t) => {
  const rows = correlators(normals('matrices'), upTo(45), { excited: 0.05 });
  for (const [k, expected] of python(FITS, rows).entries()) {
    const { summary } = massOf(unbinned(rows), { correlated: k === 1, covariance: 'resampled' });
    for (const [key, value] of Object.entries(expected)) near(t, summary[key] / value, 1, 1e-5);
  }
});

/** hep-lat/0306017, equations 31, 42, 49 and 52. */
const WOLFF = `
x, N = np.array(given), np.size(given)
d = x - x.mean()
gamma = lambda t: sum(r[: len(r) - t] @ r[t:] for r in d) / (N - len(d) * t)
for W in range(1, N):
    tau = 0.5 + sum(gamma(t) for t in range(1, W + 1)) / gamma(0)
    slowest = 2 / np.log((2 * tau + 1) / (2 * tau - 1))
    if np.exp(-W / slowest) < slowest / np.sqrt(W * N):
        break
C = 2 * tau * gamma(0) * (1 + (2 * W + 1) / N)
answer = dict(window=W, error=np.sqrt(C / N), errorOfError=np.sqrt(C / N * (W + 0.5) / N),
              tauInt=C / (2 * gamma(0) * (1 + 1 / N)), tauIntError=2 * tau * np.sqrt((W + 0.5 - tau) / N))
`;

test("the Γ method is Wolff's, on one chain and on several", (t) => {
  for (const count of [1, 3]) {
    const chains = upTo(count, (k) => markov(normals('wolff', k), upTo(300), 0.7));
    const { summary } = meanOf(chains.flat(), replicated(count, 300), { gamma: true });
    for (const [key, value] of Object.entries(python(WOLFF, chains))) near(t, summary[key] / value, 1, 1e-9);
  }
});
