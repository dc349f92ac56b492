/** The gauge field of every trajectory: loaded or generated, then shifted, then fixed. */
import type { Coordinate, Lattice } from '../../schemas/lattice.js';
import type { FixedGauge, Gauge } from '../../schemas/physics.js';
import type { EnsembleSpec, ShiftSpec } from '../../schemas/study-ensemble.js';
import { checkGauge, checkLandauGauge } from '../../stages/gauge/check-gauge.js';
import { gaugeFix } from '../../stages/gauge/gauge-fix/index.js';
import { advance, thermalise } from '../../stages/gauge/generate/index.js';
import { landauGaugeFix } from '../../stages/gauge/landau/index.js';
import { load, unitGauge } from '../../stages/gauge/load.js';
import { shift } from '../../stages/gauge/shift.js';
import { modulo } from '../../stages/support/lattice/geometry.js';
import { kindOf } from '../study/kinds.js';
import type { Study } from '../study/load.js';
import { fieldCost, fixingMicroseconds, updateMicroseconds } from './costs.js';
import { findGaugeFiles, withoutExcepted, type GaugeFile } from './gauge-files.js';
import type { Graph, Node, Configuration } from './graph.js';
import { configurationOf, inChain } from './nodes.js';
import { inputsOf } from './study-inputs.js';

export interface Ensemble {
  lattice: Lattice;
  /** Chain after chain, each in rising order. */
  configurations: Configuration[];
  warnings: string[];
  /** Adds the field that quarks move in to the graph, fixed to this gauge. */
  field(configuration: Configuration, gauge: Gauge): Node;
  /** Adds the field as it was loaded or generated. */
  unshifted(configuration: Configuration): Node;
}

type GaugeSupply = Omit<Ensemble, 'field' | 'unshifted'> & { field(configuration: Configuration): Node };

/** The paper's d_n. It depends on the trajectory's own number alone, so a gap or a subset changes no other. */
function shiftOf({ start, step, from, every }: ShiftSpec, trajectory: number, lattice: Lattice): Coordinate {
  const steps = (trajectory - from) / every;
  return lattice.map((L, mu) => modulo((start[mu] % L) + (steps % L) * (step[mu] % L), L)) as Coordinate;
}

function numbered(study: Study, count: number, wanted?: number[]): Pick<Ensemble, 'configurations' | 'warnings'> {
  const beyond = wanted?.find((trajectory) => trajectory >= count);
  if (beyond !== undefined)
    study.refuse('ensemble.trajectories', `there is no configuration ${beyond}; they are numbered 0 to ${count - 1}`);
  const all = (wanted ?? [...Array(count).keys()]).map((trajectory) => ({ trajectory }));
  const { kept, warnings } = withoutExcepted(study, all);
  return { configurations: kept, warnings };
}

function originOf(study: Study, graph: Graph, spec: EnsembleSpec): GaugeSupply {
  const { unit, generate } = spec;
  if (unit) {
    const { lattice, count } = unit;
    const facts = { label: 'the unit gauge', studyKeys: ['ensemble.unit'], cost: fieldCost(lattice) };
    const field = () => graph.add(unitGauge, { lattice }, {}, facts);
    return { lattice, ...numbered(study, count, spec.trajectories), field };
  }
  if (generate) {
    const { lattice, action, beta, seed, count, thermalisation, separation } = generate;
    const chain: Node[] = [];
    const field = ({ trajectory }: Configuration) => {
      for (let index = chain.length; index <= trajectory; index++) {
        const params = { action, beta, seed, updates: index === 0 ? thermalisation : separation };
        const cost = fieldCost(lattice, params.updates * updateMicroseconds(action));
        const facts = { trajectory: index, label: `configuration ${index}`, studyKeys: ['ensemble.generate'], cost };
        chain[index] =
          index === 0
            ? graph.add(thermalise, { lattice, ...params }, {}, facts)
            : graph.add(advance, { index, ...params }, { previous: chain[index - 1] }, facts);
      }
      return chain[trajectory];
    };
    return { lattice, ...numbered(study, count, spec.trajectories), field };
  }
  const { lattice, files, warnings } = findGaugeFiles(study, spec);
  const byConfiguration = new Map(files.map((file) => [configurationOf(file), file]));
  const field = (configuration: Configuration) => {
    const file = byConfiguration.get(configurationOf(configuration)) as GaugeFile;
    const { trajectory, replica, name } = file;
    const facts = { trajectory, replica, label: name, studyKeys: ['ensemble.files'], cost: fieldCost(lattice, 3) };
    return graph.add(load, { lattice }, { file: inputsOf(study).input(file) }, facts);
  };
  return {
    lattice,
    configurations: files.map(({ trajectory, replica }) => ({ trajectory, replica })),
    warnings,
    field,
  };
}

function checkShift(study: Study, { from, every }: ShiftSpec, configurations: Configuration[]): void {
  const stray = configurations.find(({ trajectory }) => (trajectory - from) % every !== 0)?.trajectory;
  if (stray === undefined) return;
  const grid = `from (${from}) plus a multiple of every (${every})`;
  study.refuse('ensemble.shift', `trajectory ${stray} is not ${grid}; change those, or leave the trajectory out`);
}

const FIXING_STAGES = { Coulomb: gaugeFix, Landau: landauGaugeFix };

const refuseUnfixed = (study: Study, subject: string, gauge: FixedGauge) =>
  study.refuse(
    'gaugeFix',
    `${subject} needs ${gauge} gauge, and generated configurations are not gauge-fixed; remove "gaugeFix: false"`,
  );

/** The measurement, if any, that must not go ahead on fields that the study leaves unfixed. */
function requiringCoulombGauge(study: Study, { generate }: EnsembleSpec): string | undefined {
  const { spec, kinds } = study;
  const [name] =
    Object.entries(spec.measurements).find(([, one]) => kindOf(kinds.measurements, one).needsCoulombGauge?.(one)) ?? [];
  if (name !== undefined && generate && !spec.gaugeFix) refuseUnfixed(study, `measurements.${name}`, 'Coulomb');
  return name;
}

export function planEnsemble(study: Study, graph: Graph, spec: EnsembleSpec): Ensemble {
  const origin = originOf(study, graph, spec);
  const { lattice, configurations } = origin;
  if (spec.shift) checkShift(study, spec.shift, configurations);
  const check = requiringCoulombGauge(study, spec) === undefined ? {} : { required: true as const };

  function shifted(configuration: Configuration): Node {
    const { trajectory, replica } = configuration;
    const field = origin.field(configuration);
    const by = spec.shift && shiftOf(spec.shift, trajectory, lattice);
    if (!by?.some(Boolean)) return field;
    const facts = {
      trajectory,
      replica,
      label: inChain(configuration, `by [${by.join(', ')}]`),
      studyKeys: ['ensemble.shift'],
    };
    return graph.add(shift, { by }, { field }, { ...facts, cost: fieldCost(lattice) });
  }

  function inGauge(configuration: Configuration, gauge: Gauge): Node {
    const inputs = { field: shifted(configuration) };
    if (gauge === 'none') return inputs.field;
    const { trajectory, replica } = configuration;
    const facts = { trajectory, replica, label: inChain(configuration, `${gauge} gauge`), studyKeys: ['gaugeFix'] };
    const goal = study.spec.gaugeFix;
    if (goal) {
      const cost = fieldCost(lattice, fixingMicroseconds(lattice, gauge));
      return graph.add(FIXING_STAGES[gauge], goal, inputs, { ...facts, cost });
    }
    const cost = fieldCost(lattice);
    if (gauge === 'Coulomb') return graph.add(checkGauge, check, inputs, { ...facts, cost });
    if (spec.generate) refuseUnfixed(study, 'this study', gauge);
    return graph.add(checkLandauGauge, {}, inputs, { ...facts, cost });
  }

  // The unit gauge is in Coulomb gauge and in Landau gauge, and no shift changes it.
  if (spec.unit) return { ...origin, unshifted: origin.field };
  const fields: Record<string, Node> = {};
  const field = (configuration: Configuration, gauge: Gauge) =>
    (fields[`${gauge} ${configurationOf(configuration)}`] ??= inGauge(configuration, gauge));
  return { ...origin, field, unshifted: origin.field };
}
