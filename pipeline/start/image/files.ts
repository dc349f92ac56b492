/** The image of one installation, in the cache. A damaged file, or one whose sources have changed, is never used. */
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { crc32 } from 'node:zlib';
import { cacheRoot, deleteOldFiles } from '../../../stages/support/cache-root.js';

export interface Built {
  /** A script in Latin-1, whose value is a function from `require` to a promise of the root's `entries`. */
  text: string;
  /** Each file that it was made from, with its stamp from before it was read. */
  sources: Record<string, string>;
}

export interface Image {
  text: string;
  /** Ties compiled code to this script. V8 itself checks only that the length of the script is the same. */
  checksum: string;
}

/** A file's size and times. Any write to the file changes its stamp. */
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

  /** Builds and saves a new image. If the cache cannot be written, this throws before it spends time on building. */
  async replace(build: (root: string) => Promise<Built>): Promise<Image> {
    const folder = dirname(this.scriptPath);
    fs.mkdirSync(folder, { recursive: true });
    fs.accessSync(folder, fs.constants.W_OK);
    deleteOldFiles(folder);
    const { text, sources } = await build(this.root);
    return { text, checksum: write(this.scriptPath, JSON.stringify(sources), Buffer.from(text, 'latin1')) };
  }

  codeFor({ checksum }: Image): Buffer | undefined {
    const file = read(this.codePath);
    return file?.heading === checksum ? file.body : undefined;
  }

  saveCode({ checksum }: Image, code: Buffer): void {
    try {
      write(this.codePath, checksum, code);
    } catch {
      // Without the cached code, the next start is only a little slower.
    }
  }
}
