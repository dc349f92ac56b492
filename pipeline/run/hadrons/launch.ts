/** One run of Hadrons: it writes the inputs, starts the command, and hands out each solution as a file of its own. */
import { appendFileSync, existsSync, writeFileSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { Damage, isAbsence, unlessFailing } from '../../../artifacts/damage.js';
import type { Located, Store } from '../../../artifacts/store.js';
import { sumOf } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import type { EngineNotes } from '../../../schemas/record.js';
import type { SolveParams } from '../../../stages/propagators/invert/solver-stage.js';
import { gaugeField } from '../../../stages/support/data/gauge-field.js';
import { columnOf, sourceField, type SourceField } from '../../../stages/support/data/source-field.js';
import { writePropagator } from '../../../stages/support/formats/scidac-propagator.js';
import { oneAtATime } from '../../../stages/support/one-at-a-time.js';
import type { Delegation, Node } from '../../plan/graph.js';
import type { Delivery, Outcome, Task } from '../execute/task.js';
import { commandLine, ranksOf, type HadronsCommand } from './command.js';
import { packFiles, splitColumns, writeGauge } from './exchange.js';
import { explainFailure } from './failure.js';
import { fieldPath, gaugePath, inputXml, type SolveFile } from './input-xml.js';
import { HadronsLog } from './log.js';
import { runCommand } from './process.js';
import type { Scratch } from './scratch.js';

/** Hadrons ended at the failure of another solve, before it came to this one. */
export const NOT_REACHED = { is: 'not reached' } as const;

export type NoSolution = Outcome | typeof NOT_REACHED;

/** A solve that waits for Hadrons. */
export interface Request {
  node: Node;
  task: Task;
  /** Gives it its solution, or the reason why it has none. Only the first call counts. */
  answer(answer: Delivery | NoSolution): void;
}

export interface LaunchSetting {
  command: HadronsCommand;
  store: Store;
  scratch: Scratch;
  signal: AbortSignal;
}

type PackedFile = SolveFile & { requests: Request[] };

const paramsOf = ({ node }: Request) => node.params as SolveParams;
const inputOf = ({ task }: Request, name: 'field' | 'source') => task.sources[name] as Located;

export class Launch {
  readonly lattice: Lattice;
  readonly command: HadronsCommand;
  readonly log = new HadronsLog();
  /** The command's exit status, once it has ended. */
  status?: number;
  private readonly files: PackedFile[];
  /** The gauge configuration for each stem. */
  private readonly gauges = new Map<string, Located>();
  private readonly xmlPath: string;
  private readonly logPath: string;
  private readonly delivered = new Set<PackedFile>();
  private readonly startedAt = performance.now();
  private endedAt?: number;
  private hasShownLog = false;

  constructor(
    private readonly requests: Request[],
    private readonly setting: LaunchSetting,
  ) {
    const { command, store, scratch } = setting;
    const paths = store.own.launchPaths();
    const requestOf = new Map(requests.map((request) => [request.node, request]));
    this.command = command;
    this.lattice = (requests[0].node.delegated as Delegation).lattice;
    this.files = packFiles([...requestOf.keys()]).map((nodes, n) => {
      const packed = nodes.map((node) => requestOf.get(node) as Request);
      const field = inputOf(packed[0], 'field');
      const gauge = `${paths.scratch}-gauge-${field.digest}`;
      this.gauges.set(gauge, field);
      const stems = { source: `${paths.scratch}-source-${n}`, solution: `${paths.scratch}-solution-${n}` };
      return { requests: packed, params: paramsOf(packed[0]), gauge, ...stems };
    });
    this.xmlPath = scratch.add(`${paths.logs}.xml`);
    this.logPath = scratch.add(`${paths.logs}.log`);
  }

  /** Answers every request. With `deliversEarly`, those of a file are answered while Hadrons goes on to the next. */
  async run(deliversEarly: boolean): Promise<void> {
    const { scratch } = this.setting;
    const fields = this.files.flatMap(({ source, solution }) => [source, solution].map(fieldPath));
    const exchanged = [...[...this.gauges.keys()].map(gaugePath), ...fields].map((path) => scratch.add(path));
    try {
      await this.writeInputs();
      const status = await this.runHadrons(deliversEarly);
      await this.answerTheRest(status);
    } catch (error) {
      const outcome = this.outcomeOf(error);
      for (const { answer } of this.requests) answer(outcome);
    } finally {
      for (const path of exchanged) scratch.remove(path);
    }
  }

  /** Adds the path of the XML to a message, and to the first message also the end of the log. Both files are then kept. */
  withLog(message: string): string {
    this.keepLogs();
    if (this.hasShownLog) return `${message} (see ${this.xmlPath} and its log)`;
    this.hasShownLog = true;
    const { end } = this.log;
    return `${message}\n  its input is ${this.xmlPath}\n  its log ${this.logPath} ${end ? `ends:\n${end}` : 'is empty'}`;
  }

  keepLogs(): void {
    for (const path of [this.xmlPath, this.logPath]) this.setting.scratch.keep(path);
  }

  /** Deletes the XML and the log, unless they are kept. */
  removeLogs(): void {
    for (const path of [this.xmlPath, this.logPath]) this.setting.scratch.remove(path);
  }

  private async writeInputs(): Promise<void> {
    const { store, signal } = this.setting;
    for (const [stem, field] of this.gauges)
      await writeGauge(gaugePath(stem), gaugeField.decode(await store.read(field)), signal);
    for (const { requests, source } of this.files) {
      const sources = new Map<string, SourceField>();
      const columns = [];
      for (const request of requests) {
        const located = inputOf(request, 'source');
        const field = sources.get(located.digest) ?? sourceField.decode(await store.read(located));
        sources.set(located.digest, field);
        columns.push(columnOf(field, paramsOf(request).column));
      }
      await writeFile(fieldPath(source), writePropagator(this.lattice, columns), { signal });
    }
    writeFileSync(this.xmlPath, inputXml(this.files));
    writeFileSync(this.logPath, '');
  }

  private async runHadrons(deliversEarly: boolean): Promise<number> {
    const inTurn = oneAtATime();
    let tried = 0;
    const onLine = (line: string) => {
      this.log.add(line);
      // A full disk must not end the solves. It shows when their file is read.
      unlessFailing(() => appendFileSync(this.logPath, `${line}\n`));
      if (!deliversEarly || tried >= Math.min(this.log.savedAt.length, this.files.length)) return;
      const n = tried++;
      // A file that cannot be delivered now is tried again when the command has ended.
      inTurn(() => this.deliver(n)).catch(() => undefined);
    };
    try {
      const line = commandLine(this.command, this.xmlPath, this.lattice);
      this.status = await runCommand(line, onLine, this.setting.signal);
      this.endedAt = performance.now();
      return this.status;
    } finally {
      await inTurn(async () => undefined);
    }
  }

  /** Once Hadrons has ended with this status, answers the requests that are still waiting. */
  private async answerTheRest(status: number): Promise<void> {
    const told = new Set<string>();
    let hasFoundCause = false;
    for (const [n, file] of this.files.entries()) {
      const fault = await this.deliver(n);
      if (this.delivered.has(file)) continue;
      if (hasFoundCause) {
        for (const { answer } of file.requests) answer(NOT_REACHED);
        continue;
      }
      const { message, interruption, isOfOneFile = false } = explainFailure(this, status, fault);
      hasFoundCause = isOfOneFile;
      for (const { answer } of file.requests) {
        answer({ is: 'failed', message: this.withLog(message), interruption, isRepeat: told.has(message) });
        told.add(message);
      }
    }
  }

  /** Answers the requests of file n, if Hadrons has written it. If it is there but damaged, this returns the fault. */
  private async deliver(n: number): Promise<string | undefined> {
    const { scratch, signal } = this.setting;
    const file = this.files[n];
    const solutions = fieldPath(file.solution);
    if (this.delivered.has(file) || !existsSync(solutions)) return undefined;
    scratch.remove(fieldPath(file.source));
    const paths = file.requests.map((_, column) => scratch.add(`${file.solution}-column-${column}`));
    try {
      await splitColumns(solutions, this.lattice, paths, signal);
    } catch (error) {
      for (const path of paths) scratch.remove(path);
      if (error instanceof Failure) return error.message.replace(`${solutions}: `, '').replace('; copy it again', '');
      throw error;
    }
    scratch.remove(solutions);
    this.delivered.add(file);
    const notes: EngineNotes = { engine: 'Hadrons', ranks: ranksOf(this.command), engineSeconds: this.secondsEach(n) };
    file.requests.forEach(({ answer }, column) =>
      answer({ path: paths[column], notes, ...this.log.claims(n, column) }),
    );
    return undefined;
  }

  /** The time for each column of file n. The files that the log has no time for share the rest of the launch. */
  private secondsEach(n: number): number {
    const { savedAt } = this.log;
    const first = Math.min(n, savedAt.length);
    const sharing = n < savedAt.length ? [this.files[n]] : this.files.slice(first);
    const milliseconds = (savedAt[n] ?? this.endedAt) - (savedAt[first - 1] ?? this.startedAt);
    return Math.round(milliseconds / sumOf(sharing, ({ requests }) => requests.length)) / 1000;
  }

  /** For an error that is not Hadrons' own: an input has been lost from the store, or scratch files cannot be written. */
  private outcomeOf(error: unknown): Outcome {
    if (error instanceof Damage) return { is: 'lost', path: error.path, reason: error.reason };
    const inputs = this.requests.flatMap((request) => [inputOf(request, 'field'), inputOf(request, 'source')]);
    const lost = isAbsence(error) && inputs.find(({ path }) => !existsSync(path));
    if (lost) return { is: 'lost', path: lost.path };
    const explained = this.setting.store.own.explain(error);
    if (explained instanceof Failure) return { is: 'unstored', message: explained.message };
    throw error;
  }
}
