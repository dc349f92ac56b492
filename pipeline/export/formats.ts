/** The formats of `zedtwo export`. */
import type { Session } from '../run/session.js';

export interface ExportOptions {
  out?: string;
  from?: 'all' | 'correlators';
}

/** The session only reads. `requireComplete`, `readMeasurements` and `readResults` are in run/outputs.ts. */
export type Exporter = (session: Session, options: ExportOptions) => Promise<void>;

const format = (describe: string, load: () => Promise<{ write: Exporter }>) => ({
  describe,
  load: async () => (await load()).write,
});

/** One line for each. */
// prettier-ignore
export const FORMATS = {
  json: format('correlators by trajectory, and results; to stdout, or --out FILE', () => import('./json.js')),
};

export type FormatName = keyof typeof FORMATS;
