/** An approximate solve has its engine in its recipe. So it matters which program made those of a study's last run. */
import type { StageSetting } from '../../artifacts/recipe.js';
import { approximateByHadrons, approximateInvert } from '../../stages/propagators/invert/approximate.js';
import type { Engine } from '../plan/graph.js';
import { isApproximate } from '../plan/nodes.js';
import type { CacheState } from './cache-state.js';
import type { Past } from './past.js';

/** Undefined if the last run had no approximate solves. Its recipes are then the same for any engine. */
export function lastEngine({ last }: Past): Engine | undefined {
  const settings = last?.outline.steps.filter((text) => text.includes(approximateInvert.name)) ?? [];
  const stages = settings.map((text) => (JSON.parse(text) as StageSetting).stage);
  if (stages.includes(approximateByHadrons.name)) return 'hadrons';
  return stages.includes(approximateInvert.name) ? 'zedtwo' : undefined;
}

/** What to tell the user if approximate solves would be made again because the engine has changed. */
export function engineChange({ graph, output }: CacheState, past: Past) {
  const last = lastEngine(past);
  if (!last || last === graph.engine || !graph.nodes.some((node) => isApproximate(node) && !output(node)))
    return undefined;
  const names = { zedtwo: "zedtwo's own solver", hadrons: 'Hadrons' };
  const cause = `the last run's approximate solves are by ${names[last]}, so ${names[graph.engine]} makes them again`;
  return {
    reason: `engine: ${last} → ${graph.engine}`,
    warning: `${cause}; to use the stored ones, give --hadrons ${last === 'hadrons' ? 'as before' : 'none'}`,
  };
}
