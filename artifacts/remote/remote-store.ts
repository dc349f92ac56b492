/** What a remote store holds. It is read once, before a command starts, so that looking up a record needs no request. */
import { groupBy } from '../../schemas/collections.js';
import { DIGEST, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import { Damage, unlessFailing } from '../damage.js';
import { keyOfRecipe } from '../recipe.js';
import { INDEX, LARGEST_TEXT, parseIndex, parsePack, type Pack, type PushedFile } from './layout.js';
import { RemoteFault, REQUESTS_AT_ONCE, retrying, severalAtATime, type Source, type Watcher } from './transport.js';

export class RemoteStore {
  readonly artifacts: Map<Digest, PushedFile>;
  private readonly texts: Map<RecipeKey, Pack['records']>;
  private readonly parsed = new Map<RecipeKey, StageRecord[]>();

  constructor(
    readonly source: Source,
    packs: Pack[],
  ) {
    const records = packs.flatMap((pack) => pack.records);
    this.texts = groupBy(records, ([key]) => key);
    this.artifacts = new Map(packs.flatMap((pack) => pack.artifacts).map((file) => [file.digest, file]));
  }

  *allRecords(): Generator<[RecipeKey, StageRecord]> {
    for (const [key, texts] of this.texts) for (const [, text] of texts) yield [key, this.parse(key, text)];
  }

  /** The recipe's records, the earliest push first. */
  records(key: RecipeKey): StageRecord[] {
    const texts = this.texts.get(key);
    if (!texts) return [];
    const records = this.parsed.get(key) ?? texts.map(([, text]) => this.parse(key, text));
    this.parsed.set(key, records);
    return records;
  }

  /** The pack's digest has been checked, so this checks only what paths are made from. The whole schema would be slow. */
  private parse(key: RecipeKey, text: string): StageRecord {
    const record = unlessFailing(() => JSON.parse(text) as StageRecord);
    if (record && unlessFailing(() => keyOfRecipe(record.recipe)) === key && DIGEST.test(record.output)) return record;
    throw new Damage(this.source.name, `what it has under the key ${key} is not that recipe's record`);
  }
}

function readWhole(source: Source, path: string, watcher: Watcher): Promise<Buffer | undefined> {
  return retrying(async () => {
    const download = await source.read(path, 0, watcher.signal);
    if (!download) return undefined;
    const pieces = [];
    let length = 0;
    for await (const piece of download.pieces) {
      length += piece.length;
      if (length > LARGEST_TEXT) throw new Damage(`${source.name}/${path}`, 'it is over the limit of 256 MiB');
      pieces.push(piece);
    }
    return Buffer.concat(pieces);
  }, watcher);
}

/** A pack that is missing or damaged is a fault. Going on without it could start the solves that it records. */
export async function readPacks(source: Source, paths: string[], watcher: Watcher): Promise<RemoteStore> {
  const advice = 'its owner should push the studies again';
  const packs: Pack[] = [];
  await severalAtATime([...paths.entries()], REQUESTS_AT_ONCE, watcher.signal, async ([place, path], signal) => {
    try {
      const bytes = await readWhole(source, path, { ...watcher, signal });
      if (!bytes) throw new RemoteFault(source.name, `${path} is missing`, advice);
      packs[place] = parsePack(bytes, `${source.name}/${path}`);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      throw new RemoteFault(source.name, `${path} is damaged: ${error.reason}`, `${advice}, after deleting that file`);
    }
  });
  return new RemoteStore(source, packs);
}

async function readIndex(source: Source, watcher: Watcher): Promise<string[]> {
  const advice = 'check the address: it must be that of a folder which zedtwo push has filled';
  try {
    const bytes = await readWhole(source, INDEX, watcher);
    if (!bytes) throw new RemoteFault(source.name, `there is no remote store here (it has no ${INDEX})`, advice);
    return parseIndex(bytes, source.name);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    throw new RemoteFault(source.name, `its ${INDEX} is damaged, or is some other page`, advice);
  }
}

export const readRemoteStore = async (source: Source, watcher: Watcher) =>
  readPacks(source, await readIndex(source, watcher), watcher);
