/** The store of a command that is given no study. */
import { defaultStore, openStore, type StoreOptions } from '../../artifacts/open.js';
import { damageReporter, toStderr } from '../terminal.js';

export const openStoreHere = (
  { store, alsoRead }: { store?: string; alsoRead?: StoreOptions['alsoRead'] },
  access: StoreOptions['access'],
  onDamage = damageReporter(toStderr),
) => openStore({ root: store ?? defaultStore('.'), alsoRead, access, onDamage });
