/** An approximate solve has its engine in its recipe. So it matters which program made those that a study has stored. */
import { keyOfRecipe, type StageSetting } from '../../artifacts/recipe.js';
import { approximateByHadrons, approximateInvert } from '../../stages/propagators/invert/approximate.js';
import type { Engine, Node } from '../plan/graph.js';
import { isApproximate, splitParams } from '../plan/nodes.js';
import type { CacheState } from './cache-state.js';
import type { Past } from './past.js';

/** So many of a study's solves are looked for in the store. */
const MOST_SOUGHT = 20;

const missingSolves = ({ graph, output }: CacheState) =>
  graph.nodes.filter((node) => isApproximate(node) && !output(node));

function isStoredByHadrons({ store, output }: CacheState, solve: Node): boolean {
  const [field, source] = [solve.inputs.field, solve.inputs.source].map((input) => output(input as Node));
  if (!field || !source) return false;
  const { name: stage, version } = approximateByHadrons;
  const key = keyOfRecipe({ stage, version, params: splitParams(solve).params, inputs: { field, source } });
  return store.record(key) !== undefined;
}

/**
 * The engine of the approximate solves in the study's last run. A study that has come in a bundle, or reads another store,
 * has had no run here. The records then tell whether Hadrons made the solves that seem to be missing.
 */
export function lastEngine(cache: CacheState, { last }: Past): Engine | undefined {
  const settings = last?.outline.steps.filter((text) => text.includes(approximateInvert.name)) ?? [];
  const stages = settings.map((text) => (JSON.parse(text) as StageSetting).stage);
  if (stages.includes(approximateByHadrons.name)) return 'hadrons';
  if (stages.includes(approximateInvert.name)) return 'zedtwo';
  const sought = missingSolves(cache).slice(0, MOST_SOUGHT);
  return sought.some((solve) => isStoredByHadrons(cache, solve)) ? 'hadrons' : undefined;
}

const NAMES = { zedtwo: "zedtwo's own solver", hadrons: 'Hadrons' };

const TO_KEEP = {
  zedtwo: '--hadrons none',
  hadrons: "--hadrons with a command. It is started only if a solve is missing, so for a refit 'false {xml}' will do",
};

/** What to tell the user if approximate solves would be made again because the engine has changed. */
export function engineChange(cache: CacheState, past: Past) {
  const last = lastEngine(cache, past);
  const now = cache.graph.engine;
  if (!last || last === now || missingSolves(cache).length === 0) return undefined;
  const cause = `the stored approximate solves are by ${NAMES[last]}, so ${NAMES[now]} would make them again`;
  return { reason: `engine: ${last} → ${now}`, warning: `${cause}; to use the stored ones, give ${TO_KEEP[last]}` };
}
