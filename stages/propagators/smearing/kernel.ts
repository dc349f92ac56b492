/** One step of Gaussian smearing on a time slice. Each lane holds another colour vector, and all share the links. */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { THREE, VectorAlgebra, type Complex } from '../../support/lattice/vector-su3.js';

/** The numbers in a colour vector. */
export const COLOURS = 6;

/** next(x) = keep q(x) + hop Σ_j [U_j(x) q(x + ĵ) + U_j†(x − ĵ) q(x − ĵ)] */
function step(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  const bytes = 4 * k.width;
  const vectorAt = (site: Value): Complex[] => {
    const at = k.element(k.argument('q'), site, COLOURS * bytes);
    return THREE.map((a) => ({ re: k.load('f64', at, 2 * a * bytes), im: k.load('f64', at, (2 * a + 1) * bytes) }));
  };
  const linksAt = (site: Value) => {
    const at = k.element(k.argument('links'), site, 3 * MATRIX * 8);
    return (j: number, row: number, column: number): Complex => {
      const offset = 8 * (MATRIX * j + 6 * row + 2 * column);
      return { re: k.broadcast('f64', at, offset), im: k.broadcast('f64', at, offset + 8) };
    };
  };
  k.loop(k.from, k.to, (site) => {
    const neighbours = k.element(k.argument('neighbours'), site, 8 * 4);
    const here = linksAt(site);
    let sum: Complex[] | undefined;
    const add = (term: (a: number) => Complex) =>
      (sum = THREE.map((a) => (sum ? algebra.add(sum[a], term(a)) : term(a))));
    for (const j of THREE) {
      const ahead = vectorAt(k.load('int', neighbours, 4 * j));
      add((a) => algebra.sumOfThree((b) => algebra.times(here(j, a, b), ahead[b])));
      const before = k.load('int', neighbours, 4 * (4 + j));
      const there = linksAt(before);
      const behind = vectorAt(before);
      add((a) => algebra.sumOfThree((b) => algebra.conjugateTimes(there(j, b, a), behind[b])));
    }
    const q = vectorAt(site);
    const next = k.element(k.argument('next'), site, COLOURS * bytes);
    sum?.forEach((hops, a) => {
      const { re, im } = algebra.add(
        algebra.scale(q[a], k.argument('keep', 'f64')),
        algebra.scale(hops, k.argument('hop', 'f64')),
      );
      k.store(next, 2 * a * bytes, re);
      k.store(next, (2 * a + 1) * bytes, im);
    });
  });
}

export const smearingKernels = (width: number): Library<'step'> => ({
  key: 'smearing',
  width,
  scratchBytes: 0,
  describe: () => ({ step }),
});
