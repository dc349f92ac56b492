/** Archives, locks, remote stores, audits and plug-ins, tried as their users would. Needs python3, for its web server. */
import test from 'ava';
import { passesSharedCheck } from '../support/shared-check.js';

test('a reader, a referee and a colleague elsewhere can use a study', async (t) => {
  await passesSharedCheck(t, '../shared/checks/sharing.mjs');
});
