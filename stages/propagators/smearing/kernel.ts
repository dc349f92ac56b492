/** One step of Gaussian smearing on a time slice. Each lane holds another colour vector, and all share the links. */
import type { Library } from '../../support/kernels/device.js';
import type { Builder, Value } from '../../support/kernels/language.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { THREE, VectorAlgebra, type Complex } from '../../support/lattice/vector-su3.js';

/** The real numbers in a colour vector. */
export const COLOURS = 6;

/** next(x) = keep q(x) + hop Σ_j [U_j(x) q(x + ĵ) + U_j†(x − ĵ) q(x − ĵ)] */
function step(k: Builder): void {
  const algebra = new VectorAlgebra(k);
  const addressOf = (field: string, site: Value) => k.element(k.argument(field), site, COLOURS * k.vectorBytes);
  const vectorAt = (site: Value): Complex[] => {
    const at = addressOf('q', site);
    return THREE.map((a) => algebra.load(at, a));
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
    let sum: Complex[] = [];
    function add(term: (a: number) => Complex): void {
      sum = THREE.map((a) => (sum[a] ? algebra.add(sum[a], term(a)) : term(a)));
    }
    for (const j of THREE) {
      const ahead = vectorAt(k.load('int', neighbours, 4 * j));
      add((a) => algebra.sumOfThree((b) => algebra.times(here(j, a, b), ahead[b])));
      const before = k.load('int', neighbours, 4 * (4 + j));
      const there = linksAt(before);
      const behind = vectorAt(before);
      add((a) => algebra.sumOfThree((b) => algebra.conjugateTimes(there(j, b, a), behind[b])));
    }
    const q = vectorAt(site);
    const next = addressOf('next', site);
    for (const a of THREE) {
      const kept = algebra.scale(q[a], k.argument('keep', 'f64'));
      algebra.store(next, a, algebra.add(kept, algebra.scale(sum[a], k.argument('hop', 'f64'))));
    }
  });
}

export const smearingKernels = (width: number): Library<'step'> => ({
  key: 'smearing',
  width,
  scratchBytes: 0,
  describe: () => ({ step }),
});
