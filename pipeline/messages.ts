/** Messages that are not results. */
import type { Damage } from '../artifacts/damage.js';

export const toStderr = (message: string) => void process.stderr.write(`${message}\n`);

export const damageReporter = (say: (message: string) => void) => (damage: Damage, setAside: boolean) =>
  say(`${damage.message}; it is ${setAside ? 'set aside, and will be made again when it is needed' : 'not used'}`);
