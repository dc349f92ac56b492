/** The stages that worker processes and `verify --recompute` can find by name. */
import type { Stage } from '../stages/support/stage.js';

/** One line for each module. Every stage that it exports is found. */
// prettier-ignore
const modules: (() => Promise<object>)[] = [
  () => import('../stages/gauge/load.js'),
  () => import('../stages/gauge/generate/index.js'),
  () => import('../stages/gauge/gauge-fix/index.js'),
  () => import('../stages/gauge/shift.js'),
  () => import('../stages/propagators/point.js'),
  () => import('../stages/propagators/wall.js'),
  () => import('../stages/propagators/noise.js'),
  () => import('../stages/propagators/sequential.js'),
  () => import('../stages/gauge/check-gauge.js'),
  () => import('../stages/propagators/invert/index.js'),
  () => import('../stages/correlators/collect.js'),
  () => import('../stages/correlators/bk/index.js'),
  () => import('../stages/correlators/meson.js'),
  () => import('../stages/correlators/three-point.js'),
  () => import('../stages/correlators/import/index.js'),
  () => import('../stages/results/bin.js'),
  () => import('../stages/results/mass.js'),
  () => import('../stages/results/correlator.js'),
  () => import('../stages/results/bk.js'),
  () => import('../stages/results/residual-mass.js'),
  () => import('../stages/results/decay-constant.js'),
  () => import('../stages/results/form-factor/index.js'),
  () => import('../stages/results/bin-scan.js'),
  () => import('../stages/results/hit-scan/index.js'),
  () => import('../stages/results/cost-comparison.js'),
  () => import('../stages/results/pdg.js'),
];

const isStage = (value: unknown): value is Stage =>
  typeof value === 'object' && value !== null && 'run' in value && 'version' in value && 'params' in value;

let byName: Promise<Map<string, Stage>> | undefined;

export function knownStages(): Promise<Map<string, Stage>> {
  return (byName ??= Promise.all(modules.map((load) => load())).then((loaded) => {
    const stages = loaded.flatMap((module) => Object.values(module).filter(isStage));
    return new Map(stages.map((stage) => [stage.name, stage]));
  }));
}
