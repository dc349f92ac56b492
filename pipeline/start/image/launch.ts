/**
 * Node takes most of a second over zedtwo's hundreds of modules. So a program starts from an image: all of them as one
 * script, with V8's compiled code for it. Like a kernel it is built at first use and kept in the user's cache, and where
 * that cannot be done, the modules are loaded as usual.
 */
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { addressLimit } from '../../../stages/support/kernels/address-space.js';
import { ImageFiles } from './files.js';

export type Entries = Record<'commandLine' | 'worker', () => Promise<unknown>>;

const ROOT = new URL('../../entries.js', import.meta.url);

interface Options {
  /** A plug-in imports zedtwo's modules from their files, and must get those that are running. */
  hasPlugins: boolean;
  /** Whether to keep what V8 has compiled by the end, if none is kept yet. */
  keepsCode: boolean;
}

async function fromImage(keepsCode: boolean): Promise<Entries> {
  const files = new ImageFiles(fileURLToPath(ROOT));
  const image = files.current() ?? (await files.replace(async (root) => (await import('./build.js')).buildImage(root)));
  const cachedData = files.codeFor(image);
  const script = new Script(image.text, { filename: files.scriptPath, cachedData });
  if (keepsCode && (!cachedData || script.cachedDataRejected))
    process.once('exit', (status) => status === 0 && files.keepCode(image, script.createCachedData()));
  return script.runInThisContext()(createRequire(ROOT), {});
}

export async function launch(program: keyof Entries, { hasPlugins, keepsCode }: Options): Promise<void> {
  // Under such a limit, the builder would abort.
  const isPlain = hasPlugins || addressLimit() < Infinity;
  const imaged = isPlain ? undefined : await fromImage(keepsCode).catch(() => undefined);
  const entries = imaged ?? ((await import(ROOT.href)) as { entries: Entries }).entries;
  await entries[program]();
}
