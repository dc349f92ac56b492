/** Lines of JSON that one process appends and others follow: how tasks report without a connection or accounting. */
import { appendFileSync, fstatSync, readSync } from 'node:fs';
import { unlessAbsent } from '../../../artifacts/damage.js';
import { withDescriptor } from '../../../artifacts/descriptor.js';
import type { StageRecord } from '../../../schemas/record.js';
import type { Batch } from './cluster-run.js';

export type TaskEvent =
  | { is: 'began'; host: string }
  | { is: 'started'; node: number }
  /** Also a sign of life. */
  | { is: 'advanced'; fractions: [node: number, fraction: number][] }
  | ({ is: 'ran'; node: number } & Pick<StageRecord, 'made' | 'notes'>)
  | { is: 'failed'; node: number; message: string }
  | { is: 'said'; message: string }
  /** With `cut`, it was stopped from outside, and is worth another try. An `error` is not. */
  | { is: 'ended'; cut?: 'signal' | 'memory'; error?: string };

export type RoundEvent =
  | ({ is: 'batch'; id: string } & Batch)
  | { is: 'steward'; id: string }
  /** All that could be submitted has been. With `unsure`, Slurm may have taken an array without saying so. */
  | { is: 'sealed'; unsure?: boolean };

/** A line starts on a new one, in case its writer's last was cut off. */
export const append = (path: string, event: TaskEvent | RoundEvent) =>
  appendFileSync(path, `\n${JSON.stringify(event)}\n`);

export class JournalReader<Event> {
  private position = 0;

  constructor(private readonly path: string) {}

  /** The whole lines that are new since the last call. */
  read(): Event[] {
    const bytes = unlessAbsent(() =>
      withDescriptor(this.path, 'r', (file) => {
        const buffer = Buffer.alloc(Math.max(0, fstatSync(file).size - this.position));
        return buffer.subarray(0, readSync(file, buffer, 0, buffer.length, this.position));
      }),
    );
    const whole = bytes?.subarray(0, bytes.lastIndexOf('\n') + 1) ?? Buffer.alloc(0);
    this.position += whole.length;
    return whole
      .toString()
      .split('\n')
      .filter(Boolean)
      .flatMap((line) => {
        try {
          return JSON.parse(line) as Event;
        } catch {
          return [];
        }
      });
  }
}
