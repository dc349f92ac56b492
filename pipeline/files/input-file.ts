/** Opens a user's file for a stage or a reader, which see only its bytes. */
import { closeSync, constants, fstatSync, lstatSync, openSync, readlinkSync, readSync } from 'node:fs';
import { Failure } from '../../schemas/errors.js';
import type { InputFile } from '../../stages/support/stage.js';

/** The most that one system call is asked for: Linux and macOS stop near 2 GiB. */
const LARGEST_READ = 2 ** 30;

function whyNotOpened(path: string, { code, message }: NodeJS.ErrnoException): string {
  if (code === 'EACCES') return 'you have no permission to read this file';
  if (code === 'ELOOP') return 'this symbolic link leads round in a circle';
  if (code === 'ENOTDIR') return 'there is no such file';
  if (code !== 'ENOENT') return `this file cannot be opened (${message})`;
  if (!lstatSync(path, { throwIfNoEntry: false })) return 'there is no such file';
  return `this is a symbolic link to ${readlinkSync(path)}, which is missing`;
}

/** Opens a regular file. The caller must close it. */
function open(path: string): { file: InputFile; close(): void } {
  let descriptor: number;
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw new Failure(whyNotOpened(path, error as NodeJS.ErrnoException));
  }
  const close = () => closeSync(descriptor);
  const status = fstatSync(descriptor);
  if (!status.isFile()) close();
  if (status.isDirectory()) throw new Failure('this is a folder, not a file');
  if (!status.isFile()) throw new Failure('this is a pipe or a device; save its content as a file');
  function read(into: Uint8Array, position: number): number {
    let done = 0;
    while (done < into.length) {
      const more = readSync(descriptor, into, done, Math.min(into.length - done, LARGEST_READ), position + done);
      if (more === 0) break;
      done += more;
    }
    return done;
  }
  return { file: { size: status.size, read }, close };
}

function throwNamed(name: string, error: unknown): never {
  throw error instanceof Failure ? new Failure(`${name}: ${error.message}`) : error;
}

/**
 * Calls `use` with the file, following symbolic links, and closes it when `use` (or its promise) is done.
 * A `Failure`, from opening or from `use`, comes out with `name` in front.
 */
export function withInputFile<Value>(path: string, use: (file: InputFile) => Value, name = path): Value {
  let opened: ReturnType<typeof open> | undefined;
  let value: Value | undefined;
  try {
    opened = open(path);
    value = use(opened.file);
    if (!(value instanceof Promise)) return value;
    return value.catch((error: unknown) => throwNamed(name, error)).finally(opened.close) as Value;
  } catch (error) {
    return throwNamed(name, error);
  } finally {
    if (!(value instanceof Promise)) opened?.close();
  }
}

/**
 * Calls `use` with the files by their paths. Only the file that was read last is open, so there may be more files than
 * `ulimit -n` allows. A `Failure` from `use` gets a file's name in front only if there is just one file.
 */
export async function withInputFiles<Value>(paths: string[], use: (files: Map<string, InputFile>) => Promise<Value>) {
  if (paths.length === 1) return withInputFile(paths[0], (file) => use(new Map([[paths[0], file]])));
  let current: (ReturnType<typeof open> & { path: string }) | undefined;
  function close() {
    current?.close();
    current = undefined;
  }
  function opened(path: string): InputFile {
    if (current?.path === path) return current.file;
    close();
    try {
      current = { path, ...open(path) };
      return current.file;
    } catch (error) {
      return throwNamed(path, error);
    }
  }
  const onDemand = (path: string): InputFile => ({
    size: opened(path).size,
    read: (into, position) => opened(path).read(into, position),
  });
  try {
    return await use(new Map(paths.map((path) => [path, onDemand(path)])));
  } finally {
    close();
  }
}
