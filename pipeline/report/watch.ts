/** `run --watch`: runs a study and rewrites its report whenever its file is saved, or its data change. */
import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { isExpected } from '../../schemas/errors.js';
import { writeOutputFile } from '../files/output-file.js';
import { toStderr } from '../terminal.js';
import type { Session } from '../run/session.js';
import { linkedPaths, namedPaths } from '../run/study-files.js';
import type { Study } from '../study/load.js';
import { readText } from '../study/text-file.js';
import { ProtectedFiles } from '../upkeep/protected-files.js';
import { gatherContents, type Contents } from './contents.js';
import { reportPath } from './destination.js';
import type { ReportKinds } from './kinds.js';
import { renderPage } from './page/page.js';
import type { Signal } from './page/script.js';
import { changed, stampsOf, textOf } from './watched-files.js';

/** One run of the study as its file now stands. `failures` says what could not be computed. */
export type Round = (signal: AbortSignal) => Promise<{ session: Session<ReportKinds>; failures?: string }>;

export interface Subject {
  /** The study's file. */
  study: string;
  out?: string;
  plugin?: string[];
  /** Reads the study, for the files that it names. Those are followed even while they make it fail. */
  load(): Promise<Study<ReportKinds>>;
}

/** Paths and patterns, with the plug-ins. Where the study or a plug-in cannot be read, those that were known `before`. */
async function inputsOf({ load, plugin = [] }: Subject, before: string[]): Promise<string[]> {
  try {
    const study = await load();
    return [...[...namedPaths(study), ...linkedPaths(study)].map(({ path }) => path), ...study.kinds.pluginFiles];
  } catch (error) {
    if (!isExpected(error)) throw error;
    return [...new Set([...before, ...plugin.map((path) => resolve(path))])];
  }
}

/** A report that an open browser follows, through a small file beside it. */
class LiveReport {
  private readonly signalPath: string;
  private edition = '';
  private contents?: Contents;

  constructor(readonly path: string) {
    this.signalPath = join(dirname(path), `.${basename(path)}.js`);
  }

  tell(news: string): void {
    const signal: Signal = { edition: this.edition, news };
    if (this.edition) writeOutputFile(this.signalPath, [`zedtwoSignal(${JSON.stringify(signal)});\n`]);
  }

  publish(contents: Contents): void {
    const edition = randomUUID();
    writeOutputFile(this.path, [renderPage(contents, { signal: basename(this.signalPath), edition })]);
    [this.contents, this.edition] = [contents, edition];
  }

  /** Leaves an ordinary report, which needs no other file. */
  close(): void {
    rmSync(this.signalPath, { force: true });
    if (this.contents) writeOutputFile(this.path, [renderPage(this.contents)]);
  }
}

async function runAndPublish(round: Round, report: LiveReport, outdated: AbortSignal) {
  try {
    report.tell('The study has changed, and is running.');
    const { session, failures } = await round(outdated);
    if (failures) toStderr(failures);
    ProtectedFiles.of(session).refuseAny([report.path]);
    report.publish(await gatherContents(session));
    report.tell(failures ?? '');
    toStderr(`report: ${pathToFileURL(resolve(report.path))}`);
  } catch (error) {
    if (outdated.aborted) return;
    if (!isExpected(error)) throw error;
    toStderr(error.message);
    report.tell(`This page is out of date:\n${error.message}`);
  }
}

/** Goes on until `stop` is aborted. A mistake in the study is shown, and the last good report stays. */
export async function watch(subject: Subject, round: Round, stop: AbortSignal): Promise<void> {
  const { study, out } = subject;
  // With no file to watch, this refuses as any run would.
  if (textOf(study) === undefined) readText(study, 'study');
  const report = new LiveReport(reportPath(study, out));
  let inputs: string[] = [];
  try {
    while (!stop.aborted) {
      // A save in the middle of a run ends it: what had finished is in the store, and the rest may not be wanted now.
      // New data do not, or an ensemble that is still growing would never let a long solve finish.
      const outdated = new AbortController();
      const over = new AbortController();
      const ended = AbortSignal.any([stop, over.signal]);
      const saved = changed(() => textOf(study), textOf(study), ended).then(() => outdated.abort());
      try {
        inputs = await inputsOf(subject, inputs);
        const stamps = stampsOf(inputs);
        await runAndPublish(round, report, outdated.signal);
        if (outdated.signal.aborted) continue;
        toStderr(`watching ${study}${inputs.length > 0 ? ' and the files that it reads' : ''}; Ctrl-C stops`);
        await Promise.race([saved, changed(() => stampsOf(inputs), stamps, ended)]);
      } finally {
        over.abort();
      }
    }
  } finally {
    report.close();
  }
}
