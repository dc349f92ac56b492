/**
 * A journal is a file of JSON lines, which one process appends to and others read. Through journals, tasks report with
 * no network connection and no Slurm accounting. Earlier releases wrote the same events: do not rename them.
 */
import { appendFileSync, fstatSync, readSync } from 'node:fs';
import { unlessAbsent } from '../../../artifacts/damage.js';
import { withDescriptor } from '../../../artifacts/descriptor.js';
import type { Interruption } from '../../../schemas/errors.js';
import type { StageRecord } from '../../../schemas/record.js';

export type TaskEvent =
  | { is: 'began'; host: string }
  | { is: 'started'; node: number }
  /** The progress of the running nodes. It is written at intervals, so it also shows that the task is alive. */
  | { is: 'advanced'; fractions: [node: number, fraction: number][] }
  | ({ is: 'ran'; node: number } & Pick<StageRecord, 'made' | 'notes'>)
  | { is: 'failed'; node: number; message: string }
  /** A message for the user. `status` repeats those that begin with `WARNING`. */
  | { is: 'said'; message: string }
  /** A task that was `cut` short is tried again. A task that ended with an `error` is not. */
  | { is: 'ended'; cut?: Interruption; error?: string };

export type RoundEvent =
  /** Slurm accepted a job array with `count` of the round's tasks, from the index `first` on. */
  | { is: 'batch'; id: string; first: number; count: number }
  | { is: 'steward'; id: string }
  /** Nothing more will be submitted in this round. With `unsure`, Slurm may have accepted an array without answering. */
  | { is: 'sealed'; unsure?: boolean };

/** The first newline ends any line that a killed process left half written. */
export const appendEvent = (path: string, event: TaskEvent | RoundEvent) =>
  appendFileSync(path, `\n${JSON.stringify(event)}\n`);

export class JournalReader<Event> {
  private position = 0;

  constructor(private readonly path: string) {}

  /** The events of the complete lines that have been added since the last call. */
  read(): Event[] {
    const added = unlessAbsent(() => withDescriptor(this.path, 'r', this.readToEnd)) ?? Buffer.alloc(0);
    const completeLength = added.lastIndexOf('\n') + 1;
    this.position += completeLength;
    const lines = added.toString('utf8', 0, completeLength).split('\n');
    return lines.filter(Boolean).flatMap((line) => {
      try {
        return JSON.parse(line) as Event;
      } catch {
        return []; // Its writer was killed in the middle of the line.
      }
    });
  }

  private readToEnd = (file: number) => {
    const buffer = Buffer.alloc(Math.max(0, fstatSync(file).size - this.position));
    return buffer.subarray(0, readSync(file, buffer, 0, buffer.length, this.position));
  };
}
