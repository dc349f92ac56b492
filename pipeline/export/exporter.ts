/** What each format of `zedtwo export` provides. */
import type { Session } from '../run/session.js';
import type { ExportKinds } from './kinds.js';

export interface ExportOptions {
  out?: string;
  alsoRead?: string[];
  fields?: 'original' | 'shifted' | 'fixed';
  from?: 'all' | 'correlators';
  license?: string;
}

/** The session only reads. `requireComplete`, `readMeasurements` and `readResults` are in run/outcome/outputs.ts. */
export type Exporter = (session: Session<ExportKinds>, options: ExportOptions) => Promise<void>;
