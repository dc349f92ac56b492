/** The lists of kinds, which the entry points hand to the layers below. */
import { Refusal } from '../../schemas/errors.js';
import { canonicalWord, typesOf, type KindSchema } from '../../schemas/values.js';
import type { Family } from '../study/kinds.js';
import type { MeasurementKind, ResultKind, SourceKind } from './kind.js';
import { MEASUREMENTS } from './measurements/index.js';
import { ownKind } from './measurements/own.js';
import { RESULTS } from './results/index.js';
import { SOURCES } from './sources/index.js';

export interface Kinds {
  sources: Family<SourceKind>;
  measurements: Family<MeasurementKind>;
  results: Family<ResultKind>;
  plugins: string[];
  /** The plug-ins and the local files that they import. */
  pluginFiles: string[];
}

const byItsTypes = <Kind extends { schema: KindSchema }>(kinds: Kind[]): Family<Kind> =>
  new Map(kinds.flatMap((kind) => typesOf(kind.schema).map((type) => [type, kind] as const)));

export const BUILT_IN: Kinds = {
  sources: byItsTypes(SOURCES),
  measurements: byItsTypes(MEASUREMENTS),
  results: byItsTypes(RESULTS),
  plugins: [],
  pluginFiles: [],
};

/** The built-in kinds, and those that these files define. Only the user names them: no study or store does. */
export async function loadKinds(paths: string[] = []): Promise<Kinds> {
  if (paths.length === 0) return BUILT_IN;
  const { loadPlugins } = await import('../plugins/load.js');
  const plugins = await loadPlugins(paths);
  const measurements = new Map(BUILT_IN.measurements);
  for (const { path, code, contractions } of plugins) {
    for (const contraction of contractions) {
      const taken = String(canonicalWord([...measurements.keys()], contraction.name));
      if (measurements.has(taken))
        throw new Refusal(`${path}: there is a type of measurement called ${taken} already; give yours another name`);
      measurements.set(contraction.name, ownKind(contraction, code));
    }
  }
  const pluginFiles = [...new Set(plugins.flatMap(({ files }) => files))];
  return { ...BUILT_IN, measurements, plugins: plugins.map(({ path }) => path), pluginFiles };
}
