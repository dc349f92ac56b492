/**
 * Loading zedtwo's hundreds of modules one by one is slow. So a program starts from an "image": all the modules joined
 * into one script, with V8's compiled code for it. The image is built at first use and kept in the user's cache. If that
 * is not possible, the modules are loaded as usual.
 */
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import { Script } from 'node:vm';
import { addressLimit } from '../../../stages/support/kernels/address-space.js';
import { ImageFiles } from './files.js';

export type Entries = Record<'commandLine' | 'worker', () => Promise<unknown>>;

const ROOT = new URL('../../entries.js', import.meta.url);

interface Options {
  /** A plug-in imports zedtwo from its module files, so the program must run from those files too. */
  hasPlugins: boolean;
  /** Whether to cache V8's compiled code when the program ends, if none is cached yet. */
  keepsCode: boolean;
}

async function fromImage(keepsCode: boolean): Promise<Entries> {
  const files = new ImageFiles(fileURLToPath(ROOT));
  const image = files.current() ?? (await files.replace(async (root) => (await import('./build.js')).buildImage(root)));
  const cachedData = files.codeFor(image);
  const script = new Script(image.text, { filename: files.scriptPath, cachedData });
  if (keepsCode && (!cachedData || script.cachedDataRejected))
    process.once('exit', (status) => status === 0 && files.saveCode(image, script.createCachedData()));
  return script.runInThisContext()(createRequire(ROOT), {});
}

export async function launch(program: keyof Entries, { hasPlugins, keepsCode }: Options): Promise<void> {
  // esbuild aborts under `ulimit -v`.
  const needsModules = hasPlugins || addressLimit() < Infinity;
  const imaged = needsModules ? undefined : await fromImage(keepsCode).catch(() => undefined);
  const entries = imaged ?? ((await import(ROOT.href)) as { entries: Entries }).entries;
  await entries[program]();
}
