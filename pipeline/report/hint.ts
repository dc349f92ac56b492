/** How `run` tells the user to get the report. It is apart from the report's code, which is slow to load. */
import { withoutCredentials } from '../../artifacts/remote/address.js';
import { shellQuote } from '../../schemas/text.js';
import type { SessionOptions } from '../run/session.js';

export function reportHint(
  study: string,
  {
    store,
    alsoRead = [],
    only = [],
    plugin = [],
    set = [],
  }: Pick<SessionOptions, 'store' | 'only'> & Partial<Record<'alsoRead' | 'plugin' | 'set', string[]>>,
): string {
  const options = Object.entries({
    '--store': store ? [store] : [],
    '--also-read': alsoRead.map(withoutCredentials),
    '--only': only,
    '--plugin': plugin,
  });
  const words = [study, ...options.flatMap(([name, values]) => (values.length > 0 ? [name, ...values] : []))];
  words.push(...set.flatMap((assignment) => ['--set', assignment]));
  return `for plots and tables: zedtwo report ${words.map(shellQuote).join(' ')}`;
}
