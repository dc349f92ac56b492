/** A digest of all that a function of a running program depends on: its text, and whatever it has captured, in depth. */
import { createHash } from 'node:crypto';
import { types } from 'node:util';
import { freeNames, Inspector } from './captured.js';

export interface Fingerprint {
  digest: string;
  /** The variables whose content could not be read, by the names that lead to them. */
  hidden: string[];
}

/** A function that reaches more objects than this has captured a whole library or program, and is not read further. */
const MAX_OBJECTS = 20_000;

/** These reach outside the program, or differ from one call to the next. */
const OUTSIDE = ['process', 'globalThis', 'global', 'eval', 'require'];

const isNative = (text: string) => /\{\s*\[native code\]\s*\}$/.test(text);

const isOpaque = (value: object) =>
  [types.isProxy, types.isWeakMap, types.isWeakSet, types.isPromise, types.isGeneratorObject, types.isExternal].some(
    (is) => is(value),
  );

/** A global that the user set is enumerable. Node's own are not, except for those listed here. */
const isUsersGlobal = (name: string) =>
  Object.prototype.propertyIsEnumerable.call(globalThis, name) &&
  !/^((set|clear)(Timeout|Interval|Immediate)|queueMicrotask|structuredClone|atob|btoa|performance|fetch|crypto|navigator)$/.test(
    name,
  );

export function fingerprint(root: object): Fingerprint {
  const hash = createHash('sha256');
  const seen = new Map<object, number>();
  const hidden = new Set<string>();
  const inspector = new Inspector();
  const queue: [value: object, path: string][] = [];
  const write = (text: string) => void hash.update(`${text.length}:${text}`);

  function hashValue(label: string, value: unknown, path: string): void {
    write(label);
    if (Object(value) !== value) return write(`${typeof value} ${Object.is(value, -0) ? '-0' : String(value)}`);
    if (!seen.has(value as object)) {
      queue.push([value as object, path]);
      seen.set(value as object, seen.size);
    }
    write(`object ${seen.get(value as object)}`);
  }

  /** Hashes a function's text and the variables that it captures. Returns whether it is a native or bound function. */
  function readFunction(code: object, path: string): boolean {
    const text = Function.prototype.toString.call(code);
    hash.update(text);
    if (isNative(text)) {
      const binding = inspector.bindingOf(code);
      binding.forEach((part) => hashValue('bound', part, path));
      if (binding.length === 0) write(String(Reflect.get(code, 'name')));
      // A function that WebAssembly exports is named by its number.
      if (/^function \d+\(/.test(text)) hidden.add(path);
      return true;
    }
    const names = freeNames(text);
    if (!names || /[{;}\s]#[\w$]+\s*[=;(]/.test(text)) hidden.add(path);
    const variables = inspector.variablesOf(code, names ?? []);
    for (const name of names ?? []) {
      const where = code === root ? name : path;
      if (variables.has(name)) hashValue(name, variables.get(name), where);
      else if (OUTSIDE.includes(name)) hidden.add(where);
      else if (isUsersGlobal(name)) hashValue(name, Reflect.get(globalThis, name), where);
    }
    return false;
  }

  function readProperties(value: object, path: string): void {
    for (const key of Reflect.ownKeys(value)) {
      if (typeof value === 'function' && ['length', 'name', 'arguments', 'caller'].includes(key as string)) continue;
      const { value: held, get } = Reflect.getOwnPropertyDescriptor(value, key) ?? {};
      // Every plain function has a prototype that holds only itself.
      if (typeof value === 'function' && key === 'prototype' && Reflect.ownKeys(Object(held)).length <= 1) continue;
      hashValue(String(key), get ?? held, path);
    }
    const prototype: unknown = Object.getPrototypeOf(value);
    const maker: unknown = Object(prototype).constructor;
    const isBuiltIn = typeof maker === 'function' && maker.prototype === prototype && isNative(String(maker));
    if (prototype && !isBuiltIn) hashValue('prototype', prototype, path);
  }

  function read(value: object, path: string): void {
    if (isOpaque(value) || seen.size > MAX_OBJECTS) return void hidden.add(path);
    if (typeof value === 'function') {
      const isNativeCode = readFunction(value, path);
      if (!isNativeCode) readProperties(value, path);
      return;
    }
    const tag = Object.prototype.toString.call(value);
    write(tag);
    if (ArrayBuffer.isView(value)) hash.update(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
    else if (types.isAnyArrayBuffer(value)) hash.update(new Uint8Array(value));
    else if (types.isMap(value) || types.isSet(value))
      [...value.entries()].flat().forEach((part) => hashValue('', part, path));
    else if (types.isDate(value) || types.isBoxedPrimitive(value)) write(String(value.valueOf()));
    else if (types.isRegExp(value)) write(String(value));
    else if (/WebAssembly|WeakRef|Iterator/.test(tag)) hidden.add(path);
    else readProperties(value, path);
  }

  try {
    seen.set(root, 0);
    queue.push([root, 'contract']);
    for (const [value, path] of queue) read(value, path);
  } finally {
    inspector.close();
  }
  return { digest: hash.digest('hex').slice(0, 32), hidden: [...hidden] };
}
