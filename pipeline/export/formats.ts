/** The formats of `zedtwo export`. */
import type { Exporter } from './exporter.js';

const format = (describe: string, load: () => Promise<{ write: Exporter }>) => ({
  describe,
  load: async () => (await load()).write,
});

/** A format that writes correlators. With `--only RESULT`, it gets those that the result is made from. */
const withCorrelators = (describe: string, load: () => Promise<{ write: Exporter }>) =>
  format(describe, async () => {
    const { write } = await load();
    const { withMeasurementsBehind } = await import('./measurements-behind.js');
    return { write: (session, options) => write(options.only ? withMeasurementsBehind(session) : session, options) };
  });

/** One line for each. */
// prettier-ignore
export const FORMATS = {
  json: withCorrelators('correlators by trajectory, and results; to stdout, or --out FILE', () => import('./json.js')),
  csv: withCorrelators('tidy tables, correlators.csv and results.csv, in --out FOLDER', () => import('./csv.js')),
  samples: format('jackknife and bootstrap samples of the results, as samples.csv', () => import('./samples.js')),
  svg: format('the plots of the report, one file each, in --out FOLDER', () => import('./svg.js')),
  latex: format('the tables of the report, and a macro for each result; in --out FOLDER', () => import('./latex.js')),
  hadrons: withCorrelators('NAME.TRAJECTORY.h5 for each meson measurement, as Hadrons writes', () => import('./hadrons.js')),
  pyerrors: withCorrelators('NAME.json.gz for each measurement, with a Corr for each channel; in --out FOLDER', () => import('./pyerrors.js')),
  nersc: format('the gauge configurations, computed if missing; see --fields', () => import('./gauge.js').then(({ nersc }) => nersc)),
  ildg: format('the same as ILDG files', () => import('./gauge.js').then(({ ildg }) => ildg)),
  scidac: format('the stored propagators, as Hadrons loads them; in --out FOLDER', () => import('./scidac.js')),
  bundle: format('the artifacts and records as one tar archive, for zedtwo import; --out FILE', () => import('./bundle.js')),
  'ro-crate': format('results and provenance as an RO-Crate, to deposit with a paper; --out FOLDER', () => import('./ro-crate.js')),
};

export type FormatName = keyof typeof FORMATS;
