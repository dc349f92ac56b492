/** `run --watch`: runs a study and rewrites its report whenever its file is saved. */
import { randomUUID } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import { isExpected } from '../../schemas/errors.js';
import { writeOutputFile } from '../files/output-file.js';
import { toStderr } from '../messages.js';
import type { Session } from '../run/session.js';
import { readText } from '../study/text-file.js';
import { gatherContents, type Contents } from './contents.js';
import { reportPath } from './destination.js';
import type { ReportKinds } from './kinds.js';
import { renderPage } from './page/page.js';
import type { Signal } from './page/script.js';

const POLL_MS = 150;

/** One run of the study as its file now stands. `failures` says what could not be computed. */
export type Round = (signal: AbortSignal) => Promise<{ session: Session<ReportKinds>; failures?: string }>;

/** Undefined while it cannot be read: many editors save by moving the old file away. */
function textOf(path: string): string | undefined {
  try {
    return readFileSync(path, 'latin1');
  } catch {
    return undefined;
  }
}

/**
 * Returns once the file has other text and has stopped changing, or `stop` is aborted. It reads rather than listens,
 * since a network file system tells nobody of a change made on another machine.
 */
async function saved(path: string, known: string | undefined, stop: AbortSignal): Promise<void> {
  for (let previous = known; !stop.aborted; await sleep(POLL_MS)) {
    const now = textOf(path);
    if (now !== undefined && now !== known && now === previous) return;
    previous = now;
  }
}

/** A report that an open browser follows, through a small file beside it. */
class LiveReport {
  private readonly signalPath: string;
  private edition = '';
  private contents?: Contents;

  constructor(private readonly path: string) {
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

/** Goes on until `stop` is aborted. A mistake in the study is shown, and the last good report stays. */
export async function watch(study: string, out: string | undefined, round: Round, stop: AbortSignal): Promise<void> {
  // With no file to watch, this refuses as any run would.
  if (textOf(study) === undefined) readText(study, 'study');
  const path = reportPath(study, out);
  const report = new LiveReport(path);
  const finished = new AbortController();
  const ended = AbortSignal.any([stop, finished.signal]);
  try {
    while (!stop.aborted) {
      // A save in the middle of a run ends it: what had finished is in the store, and the rest may not be wanted now.
      const outdated = new AbortController();
      const next = saved(study, textOf(study), ended).then(() => outdated.abort());
      try {
        report.tell('The study has changed, and is running.');
        const { session, failures } = await round(outdated.signal);
        if (failures) toStderr(failures);
        report.publish(await gatherContents(session));
        report.tell(failures ?? '');
        toStderr(`report: ${pathToFileURL(resolve(path))}`);
      } catch (error) {
        if (outdated.signal.aborted) continue;
        if (!isExpected(error)) throw error;
        toStderr(error.message);
        report.tell(`This page is out of date:\n${error.message}`);
      }
      toStderr(`watching ${study}; Ctrl-C stops`);
      await next;
    }
  } finally {
    finished.abort();
    report.close();
  }
}
