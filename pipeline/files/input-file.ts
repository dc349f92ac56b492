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

function open(path: string): number {
  try {
    // Without O_NONBLOCK, opening a named pipe would wait for a writer.
    return openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
  } catch (error) {
    throw new Failure(whyNotOpened(path, error as NodeJS.ErrnoException));
  }
}

function inputFileOf(descriptor: number): InputFile {
  const status = fstatSync(descriptor);
  if (status.isDirectory()) throw new Failure('this is a folder, not a file');
  if (!status.isFile()) throw new Failure('this is a pipe or a device; save its content as a file');
  return {
    size: status.size,
    read(into, position) {
      let done = 0;
      while (done < into.length) {
        const more = readSync(descriptor, into, done, Math.min(into.length - done, LARGEST_READ), position + done);
        if (more === 0) break;
        done += more;
      }
      return done;
    },
  };
}

const named = (name: string, error: unknown) =>
  error instanceof Failure ? new Failure(`${name}: ${error.message}`) : error;

/**
 * Calls `use` with the file, following symbolic links, and closes it when `use` (or its promise) is done.
 * A `Failure`, from opening or from `use`, comes out with `name` in front.
 */
export function withInputFile<Value>(path: string, use: (file: InputFile) => Value, name = path): Value {
  let descriptor: number | undefined;
  const close = () => descriptor !== undefined && closeSync(descriptor);
  const fail = (error: unknown): never => {
    close();
    throw named(name, error);
  };
  const finish = <Done>(value: Done) => (close(), value);
  let value: Value;
  try {
    descriptor = open(path);
    value = use(inputFileOf(descriptor));
  } catch (error) {
    return fail(error);
  }
  return value instanceof Promise ? (value.then(finish, fail) as Value) : finish(value);
}

/**
 * Calls `use` with the files by their paths. Only the one that was read last is open, so there may be more of them than
 * `ulimit -n` allows. A `Failure` from `use` is put to a file only where there is just one.
 */
export async function withInputFiles<Value>(paths: string[], use: (files: Map<string, InputFile>) => Promise<Value>) {
  if (paths.length === 1) return withInputFile(paths[0], (file) => use(new Map([[paths[0], file]])));
  let current: { path: string; descriptor: number; file: InputFile } | undefined;
  function close() {
    if (current) closeSync(current.descriptor);
    current = undefined;
  }
  function opened(path: string): InputFile {
    if (current?.path === path) return current.file;
    close();
    let descriptor: number | undefined;
    try {
      descriptor = open(path);
      return (current = { path, descriptor, file: inputFileOf(descriptor) }).file;
    } catch (error) {
      if (descriptor !== undefined) closeSync(descriptor);
      throw named(path, error);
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
