/** The image of one installation, in the cache. A damaged file, or one whose sources have changed, is never used. */
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { cacheRoot } from '../../../stages/support/cache-root.js';

export interface Built {
  /** A script in Latin-1, whose value is a function from `require` to a promise of the root's `entries`. */
  text: string;
  /** Each file that it was made from, with its stamp from before it was read. */
  sources: Record<string, string>;
}

export interface Image {
  text: string;
  /** Of its file. V8 would take the code of any script of the same length for this one's. */
  checksum: string;
}

/** After so long, the images of installations that may have gone are deleted. One that is still used is built again. */
const KEPT_MS = 30 * 86_400_000;

/** Any write changes it. */
export function stampOf(path: string): string {
  const status = fs.statSync(path, { throwIfNoEntry: false });
  return `${status?.size} ${status?.mtimeMs} ${status?.ctimeMs}`;
}

const checksumOf = (content: string | Buffer) => crc32(content).toString(16).padStart(8, '0');

/** A file is a checksum of all the rest, a heading of one line, and a body. */
function read(path: string) {
  if (!fs.existsSync(path)) return undefined;
  const bytes = fs.readFileSync(path);
  const checksum = bytes.toString('latin1', 0, 8);
  const rest = bytes.subarray(8);
  if (checksum !== checksumOf(rest)) return undefined;
  const end = rest.indexOf('\n');
  return { checksum, heading: rest.toString('utf8', 0, end), body: rest.subarray(end + 1) };
}

function write(path: string, heading: string, body: Buffer): string {
  const rest = Buffer.concat([Buffer.from(`${heading}\n`), body]);
  const checksum = checksumOf(rest);
  const partial = `${path}.${Math.random().toString(36).slice(2)}`;
  try {
    fs.writeFileSync(partial, Buffer.concat([Buffer.from(checksum), rest]));
    fs.renameSync(partial, path);
    return checksum;
  } finally {
    fs.rmSync(partial, { force: true });
  }
}

export class ImageFiles {
  readonly scriptPath: string;
  private readonly codePath: string;

  constructor(private readonly root: string) {
    const stem = join(cacheRoot(), 'images', checksumOf(root));
    this.scriptPath = `${stem}.script`;
    this.codePath = `${stem}.${process.arch}-${process.version}.code`;
  }

  current(): Image | undefined {
    const file = read(this.scriptPath);
    if (!file) return undefined;
    const sources = JSON.parse(file.heading) as Built['sources'];
    const isCurrent = this.root in sources && Object.entries(sources).every(([path, stamp]) => stampOf(path) === stamp);
    return isCurrent ? { text: file.body.toString('latin1'), checksum: file.checksum } : undefined;
  }

  /** Where the cache cannot be written, it throws before it builds. */
  async replace(build: (root: string) => Promise<Built>): Promise<Image> {
    const folder = dirname(this.scriptPath);
    fs.mkdirSync(folder, { recursive: true });
    fs.accessSync(folder, fs.constants.W_OK);
    for (const path of fs.readdirSync(folder).map((name) => join(folder, name))) {
      const written = fs.statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Infinity;
      if (Date.now() - written > KEPT_MS) fs.rmSync(path, { force: true });
    }
    const { text, sources } = await build(this.root);
    return { text, checksum: write(this.scriptPath, JSON.stringify(sources), Buffer.from(text, 'latin1')) };
  }

  codeFor({ checksum }: Image): Buffer | undefined {
    const file = read(this.codePath);
    return file?.heading === checksum ? file.body : undefined;
  }

  keepCode({ checksum }: Image, code: Buffer): void {
    try {
      write(this.codePath, checksum, code);
    } catch {
      // The next start is a little slower, and that is all.
    }
  }
}
