/** The plaquette and the solver's iterations by trajectory, from the records of the stages. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { configurationOf, isApproximate, isInversion } from '../../plan/nodes.js';
import { counted } from '../../units.js';
import { interval, type Figure, type Point, type Series } from '../chart.js';
import { outliers } from '../outliers.js';
import type { Provenances } from '../provenances.js';

const RINGS = 'Rings mark outliers: values that are unusually far from the median.';

function history(label: string, points: Point[], least: number): Series {
  const far = outliers(
    points.map(({ value }) => value),
    least,
  );
  const marked = points.map((point, k) =>
    far[k] ? { ...point, outlier: true, tip: `${point.tip}; an outlier` } : point,
  );
  return { label, joined: true, points: marked.sort((a, b) => a.x - b.x) };
}

/** Those that have noted `key`, by trajectory. */
function noted(provenances: Provenances, nodes: Node[], key: string) {
  const found = nodes.flatMap((node) => {
    const value = provenances.stepOf(node)?.notes[key];
    return typeof value === 'number' && node.trajectory !== undefined ? [{ node, x: node.trajectory, value }] : [];
  });
  return [...groupBy(found, ({ x }) => x)];
}

/** The nodes of one study of a project. Without `name`, those of the study that is run. */
export const nodesOf = ({ nodes }: Provenances, name?: string) => nodes.filter(({ study }) => study === name);

/** Each chain has a history of its own. */
const byChain = (nodes: Node[]) => [...groupBy(nodes, ({ replica }) => replica)];

export function plaquetteFigure(provenances: Provenances, study?: string): Figure {
  const series = byChain(nodesOf(provenances, study)).flatMap(([replica, nodes]) => {
    const points = noted(provenances, nodes, 'plaquette').map(([x, [{ node, value }]]) => ({
      x,
      ...interval(value),
      tip: `trajectory ${configurationOf(node)}: ${value.toFixed(7)}`,
      why: provenances.ofStages(`The gauge configuration of trajectory ${configurationOf(node)}`, [node]),
    }));
    return points.length > 0 ? history(replica === undefined ? '' : `replica ${replica}`, points, 1e-6) : [];
  });
  return {
    name: 'plaquette',
    title: 'Plaquette',
    caption: `A drift at the start means that the chain had not thermalised. ${RINGS}`,
    chart: { x: { label: 'trajectory' }, y: { label: 'plaquette' }, series },
  };
}

export function iterationsFigure(provenances: Provenances, study?: string): Figure {
  const byMass = groupBy(
    nodesOf(provenances, study).filter(isInversion),
    (node) => `${(node.params as { mass: number }).mass}${isApproximate(node) ? ' (approximate)' : ''}`,
  );
  const series = [...byMass].flatMap(([mass, all]) =>
    byChain(all).map(([replica, nodes]) => {
      const points = noted(provenances, nodes, 'iterations').map(([x, solves]) => {
        const where = configurationOf(solves[0].node);
        const counts = solves.map(({ value }) => value).sort((a, b) => a - b);
        const value = sumOf(counts, Number) / counts.length;
        const low = counts[0];
        const high = counts[counts.length - 1];
        return {
          ...{ x, value, low, high },
          tip: `trajectory ${where}: ${low} to ${high} iterations in ${counted(counts.length, 'solve')}`,
          why: provenances.ofStages(
            `The solves of mass ${mass} on trajectory ${where}`,
            solves.map(({ node }) => node),
          ),
        };
      });
      return history(`a m = ${mass}${replica === undefined ? '' : `, replica ${replica}`}`, points, 0.15);
    }),
  );
  return {
    name: 'iterations',
    title: 'Solver iterations',
    caption: `The mean over the solves on each configuration; the bar runs from the minimum to the maximum. ${RINGS}`,
    chart: { x: { label: 'trajectory' }, y: { label: 'iterations' }, series },
  };
}
