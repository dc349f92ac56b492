/** Reading and writing files by their descriptors. */
import { closeSync, openSync, readSync } from 'node:fs';

export function withDescriptor<Value>(path: string, flags: string, use: (descriptor: number) => Value): Value {
  const descriptor = openSync(path, flags);
  try {
    return use(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

/** The first `length` bytes of a file, with zeros past its end. */
export function readHead(path: string, length: number): Buffer {
  const head = Buffer.alloc(length);
  withDescriptor(path, 'r', (descriptor) => readSync(descriptor, head, 0, length, 0));
  return head;
}
