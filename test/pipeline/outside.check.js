/** Other programs' files as they really come, through the command. */
import test from 'ava';
import { passesSharedCheck } from '../support/shared-check.js';

test(
  "other programs' files are read rightly, or refused with the cause",
  passesSharedCheck,
  '../shared/checks/outside.mjs',
);
