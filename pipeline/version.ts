import { createRequire } from 'node:module';

/** This release of zedtwo. It goes in records, and never in a recipe. */
export const VERSION = (createRequire(import.meta.url)('../../package.json') as { version: string }).version;
