/** What each format of `zedtwo export` provides. */
import type { Chunk } from '../files/output-file.js';
import type { Session } from '../run/session.js';
import type { ExportKinds } from './kinds.js';

export interface ExportOptions {
  out?: string;
  only?: string[];
  fields?: 'original' | 'shifted' | 'fixed' | 'landau';
  from?: 'all' | 'correlators';
  license?: string;
}

type Content = Iterable<Chunk> | AsyncIterable<Chunk>;

export interface ExportedFile {
  path: string;
  /** Asked for when the file's turn comes. Undefined leaves the file out. */
  content(): Content | Promise<Content | undefined>;
}

/** An exporter writes nothing itself: deliver.ts checks all of these paths first. */
export interface Export {
  files: ExportedFile[];
  /** Whether every export of the format writes the same names, so that none can be left over from an earlier one. */
  fixedNames?: boolean;
  /** Slow work that is not worth doing for paths that will be refused. False ends the export. */
  prepare?(): Promise<boolean>;
  /** Tells the user what was written. */
  finish?(written: string[]): void;
}

/** The session only reads. `requireComplete`, `readMeasurements` and `readResults` are in run/outcome/outputs.ts. */
export type Exporter = (session: Session<ExportKinds>, options: ExportOptions) => Promise<Export>;

export const printPaths = (written: string[]) => written.forEach((path) => console.log(path));
