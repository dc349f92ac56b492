/**
 * A plug-in's code shares the process with zedtwo. It runs in a context, which its timers and promises inherit. There, what
 * is written to stdout goes to stderr, and `process.exit` throws.
 */
import { AsyncLocalStorage } from 'node:async_hooks';
import { promiseHooks } from 'node:v8';
import { messageOf, placeOfError } from './mistakes.js';

/** Deep enough to reach the plug-in's own line from within a package. */
const STACK_FRAMES = 100;

export interface PluginContext {
  path: string;
  /** Its own files, as far as they are known yet. */
  files(): string[];
}

const running = new AsyncLocalStorage<PluginContext>();

let isProcessShared = false;
let isReporting = false;

function shareProcess(): void {
  isProcessShared = true;
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, STACK_FRAMES);
  const { stdout, stderr } = process;
  const write = stdout.write;
  stdout.write = (...given: unknown[]) =>
    running.getStore() ? Reflect.apply(stderr.write, stderr, given) : Reflect.apply(write, stdout, given);
  const exit = process.exit.bind(process);
  process.exit = (...given) => {
    if (running.getStore()) throw new Error('it calls process.exit; throw an error instead');
    return exit(...given);
  };
}

export function runAsPlugin<Value>(context: PluginContext, work: () => Value): Value {
  if (!isProcessShared) shareProcess();
  return running.run(context, work);
}

/**
 * Ends the process with a message if a plug-in's timer or promise fails, where nothing can catch that. Only zedtwo's own
 * programs call this: a program that uses the library handles such errors in its own way.
 */
export function reportUncaughtMistakes(): void {
  if (isReporting) return;
  isReporting = true;
  // The error of a failed system call has no stack trace, so note where each of a plug-in's promises was made.
  const madeAt = new WeakMap<Promise<unknown>, Error>();
  promiseHooks.onInit((promise: Promise<unknown>) => running.getStore() && madeAt.set(promise, new Error()));

  function report(error: unknown, origin?: Error): never {
    const context = running.getStore();
    if (context) {
      const files = context.files();
      const place = placeOfError(error, files) ?? placeOfError(origin, files) ?? context.path;
      console.error(`${place}: ${messageOf(error)} (in a timer or promise of the plug-in that nothing waits for)`);
    } else console.error(error);
    return running.exit(() => process.exit(1));
  }
  process.on('uncaughtException', (error) => report(error));
  process.on('unhandledRejection', (error, promise) => report(error, madeAt.get(promise)));
}
