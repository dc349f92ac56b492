/** The paper's table 1: the ensemble and the action. */
import { groupBy } from '../../../schemas/collections.js';
import type { Planner } from '../../plan/planner.js';
import type { Why } from '../chart.js';
import type { Table } from '../table.js';
import { listed } from './fits.js';

const GAUGE_ACTIONS = { wilson: 'Wilson', iwasaki: 'Iwasaki', dbw2: 'DBW2' };

export function ensembleTables({ study, lattice, ensemble: planned }: Planner, why: Why): Table[] {
  const { ensemble, action, solver, quarks } = study.spec;
  if (!ensemble || !lattice) return [];
  const { generate: made, files, shift } = ensemble;
  const fields = made
    ? `quenched, ${GAUGE_ACTIONS[made.action]} action, β = ${made.beta}, seed ${made.seed}; ` +
      `${made.thermalisation} updates to thermalise, ${made.separation} between configurations`
    : files
      ? files.slice(0, 3).join(', ') + (files.length > 3 ? ', …' : '')
      : 'unit gauge';
  const kind = action?.b === 1 && action.c === 0 ? 'Shamir' : `Möbius (b = ${action?.b}, c = ${action?.c})`;
  const rows = [
    ['Lattice', lattice.join(' × ')],
    ['Gauge configurations', fields],
    ...[...groupBy(planned?.configurations ?? [], ({ replica }) => replica)].map(([replica, chain]) => [
      replica === undefined ? 'Configurations' : `Replica ${replica}`,
      `${chain.length}: ${listed(chain.map(({ trajectory }) => trajectory))}`,
    ]),
    shift && ['Shift', `(${shift.start}) at ${shift.from}, and (${shift.step}) more every ${shift.every}`],
    action && ['Quark action', `${kind} domain wall, Ls = ${action.ls}, M₅ = ${action.m5}`],
    ...Object.entries(quarks).map(([name, { mass, twist }]) => [
      `Quark ${name}`,
      `a m = ${mass}${twist.some(Boolean) ? `, twist (${twist.join(', ')})` : ''}`,
    ]),
    action && ['Solver tolerance', solver.tolerance.toExponential()],
  ];
  return [
    {
      title: 'Ensemble properties',
      head: ['Property', 'Value'],
      why,
      rows: rows.flatMap((cells) => (cells ? [{ cells }] : [])),
    },
  ];
}
