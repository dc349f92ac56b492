/** Paths in which `{trajectory}` stands for a number, with or without leading zeros. */
import { lstatSync, readdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { unlessAbsent } from '../../artifacts/damage.js';

const PLACEHOLDER = /\{trajectory\}/gi;

export const isPattern = (path: string): boolean => path.search(PLACEHOLDER) >= 0;

export const fillPattern = (pattern: string, digits: string): string => pattern.replace(PLACEHOLDER, digits);

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** The digits for which the pattern, relative to `folder`, names something that exists. In numeric order. */
export function matchPattern(folder: string, pattern: string): string[] {
  const steps = pattern.split('/');
  const first = steps.findIndex(isPattern);
  const [start, ...rest] = steps[first].split(PLACEHOLDER).map(escaped);
  const name = new RegExp(`^${start}(\\d+)${rest.join('\\1')}$`);
  const above = resolve(folder, first > 0 ? join(steps.slice(0, first).join('/') + '/') : '.');
  return (unlessAbsent(() => readdirSync(above)) ?? [])
    .flatMap((entry) => name.exec(entry)?.[1] ?? [])
    .filter((digits) => unlessAbsent(() => lstatSync(resolve(folder, fillPattern(pattern, digits)))))
    .sort((a, b) => Number(a) - Number(b) || a.length - b.length);
}
