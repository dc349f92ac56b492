/** Where the correlations behind a derived result are not known well, or are not as the study says. */
import { groupBy } from '../../../schemas/collections.js';
import { square } from '../powers.js';
import { chanceOfRatio } from '../statistics/chi-square.js';
import { dot, norm } from '../statistics/resampling.js';
import { isMisaligned } from './ensemble.js';
import { rootsOf, seriesIn, type Dependence, type Lineage, type Root } from './lineage.js';

/** Far below the usual, since steps are not independent, and a curve has many pairs of ensembles. */
const COINCIDENCE = 1e-7;

/** A fit of means and errors has no samples to tell how it moves with anything else, and a bootstrap may have too few. */
function unknownCorrelations(roots: Root[], { results }: Lineage): string[] {
  const isMixed = (one: Root) =>
    roots.some(
      (other) =>
        other !== one && other.ensemble === one.ensemble && (!one.series || other.series?.scheme !== one.series.scheme),
    );
  const blind = roots.find((one) => !one.series && one.rest > 0 && isMixed(one));
  const rough = roots.find((one) => one.series?.isRough && isMixed(one));
  const what = ({ path, result }: Root) => `the ${path} of a ${results[result].type}`;
  return [
    ...(blind
      ? [`${what(blind)} has no samples, and is taken as independent of the other numbers from its ensemble`]
      : []),
    ...(rough
      ? [`${what(rough)} has too few bootstrap samples to keep its correlation with other bins; raise its samples`]
      : []),
  ];
}

function misalignedBins(roots: Root[], quantity: Dependence): string[] {
  const ensembles = [...groupBy(roots, ({ ensemble }) => ensemble).values()];
  const warning =
    'it combines closely correlated fits whose bins do not line up, so its error is rough; give them the same bins';
  return ensembles.some((some) => isMisaligned(seriesIn(quantity, some))) ? [warning] : [];
}

/** By the steps from bin to bin, which two slowly drifting chains do not have in common by chance. */
function moveTogether(a: Float64Array, b: Float64Array): boolean {
  const [x, y] = [a, b].map((shares) => shares.subarray(1).map((share, k) => share - shares[k]));
  const explained = Math.min(1 - 1e-12, square(dot(x, y) / norm(x) / norm(y)));
  // Neighbouring steps have a bin in common, which leaves two thirds of them independent.
  const dof = Math.floor((2 * x.length) / 3) - 1;
  return dof > 1 && explained * dof > 10 && chanceOfRatio(explained / (1 - explained), 1, dof) < COINCIDENCE;
}

function unnamedEnsembles(roots: Root[]): string[] {
  const sampled = roots.flatMap(({ series, ensemble }) => (series ? [{ ...series, ensemble }] : []));
  const isFound = [...groupBy(sampled, ({ bins }) => String(bins)).values()].some((alike) =>
    alike.some((a, k) => alike.slice(0, k).some((b) => a.ensemble !== b.ensemble && moveTogether(a.shares, b.shares))),
  );
  const warning =
    'two ensembles are taken as independent, but fluctuate together; if they are one, give their imports the same ' +
    '`ensemble`, or their studies the same gauge files';
  return isFound ? [warning] : [];
}

export function doubtsOf(quantity: Dependence, lineage: Lineage): string[] {
  const roots = rootsOf([quantity]).filter(({ ensemble }) => ensemble !== undefined);
  return [...unknownCorrelations(roots, lineage), ...misalignedBins(roots, quantity), ...unnamedEnsembles(roots)];
}
