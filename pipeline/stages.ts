/** The stages that worker processes and `verify --recompute` can find by name. */
import type { Stage } from '../stages/stage.js';

/** One line for each module. Every stage that it exports is found. */
// prettier-ignore
const modules: (() => Promise<object>)[] = [
  () => import('../stages/load/index.js'),
  () => import('../stages/generate/index.js'),
  () => import('../stages/gauge-fix/index.js'),
  () => import('../stages/shift/index.js'),
  () => import('../stages/source/index.js'),
  () => import('../stages/source/check-gauge.js'),
  () => import('../stages/invert/index.js'),
  () => import('../stages/contract/index.js'),
  () => import('../stages/import/index.js'),
  () => import('../stages/bin/index.js'),
  () => import('../stages/fit/index.js'),
  () => import('../stages/scan/index.js'),
  () => import('../stages/pdg/index.js'),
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
