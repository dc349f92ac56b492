/**
 * The files of a remote store. Artifacts lie where they do in any store. But a web server cannot list a folder, and a
 * request for each record would take minutes. So each push writes its records into *packs*, and the *index* lists those.
 */
import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { digest, FORMAT, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import { fromCheckedJson, toCheckedJson } from '../checked-json.js';
import { Damage, unlessFailing } from '../damage.js';
import { digestText } from '../digest.js';
import { keyOfRecipe } from '../recipe.js';

export const INDEX = 'zedtwo-index.json';

/** A pack is named by its place in the order of pushes, and by the digest of its text. */
export const PACK = /^pushes\/(\d{6,})-([0-9a-f]{32})\.gz$/;

/** The limit for the index, and for a pack before and after compression. */
export const LARGEST_TEXT = 2 ** 28;

export const artifactName = (of: Digest) => `artifacts/${of.slice(0, 2)}/${of}.h5`;

const index = z.object({ format: z.int(), packs: z.array(z.string().regex(PACK)) });

export const serialiseIndex = (packs: string[]) => toCheckedJson({ format: FORMAT, packs } as z.infer<typeof index>);

/** The paths of the packs. `where` names the file in messages. */
export function parseIndex(bytes: Buffer, where: string): string[] {
  const { data } = index.safeParse(fromCheckedJson(bytes.toString('utf8'), where));
  if (!data) throw new Damage(where, 'it is not an index');
  return data.packs;
}

const pushedFile = z.object({
  digest,
  bytes: z.int().nonnegative(),
  /** That of the file's seal. It is there if the pusher has checked that this very file gives the digest. */
  checksum: z.string().optional(),
});
export type PushedFile = z.infer<typeof pushedFile>;

/** The first line of a pack. Each further line is a record, in the order of `keys`. */
const packHead = z.object({
  format: z.int(),
  keys: z.array(z.string()),
  /** The artifacts that the push made available. */
  artifacts: z.array(pushedFile),
});

export interface Pack {
  /** A remote may hold many studies, so a record stays text until it is asked for. */
  records: [RecipeKey, string][];
  artifacts: PushedFile[];
}

export function serialisePack(place: number, records: StageRecord[], artifacts: PushedFile[]) {
  const head = { format: FORMAT, keys: records.map(({ recipe }) => keyOfRecipe(recipe)), artifacts };
  const text = toCheckedJson(head) + records.map((record) => `${JSON.stringify(record)}\n`).join('');
  return { path: `pushes/${String(place).padStart(6, '0')}-${digestText(text)}.gz`, bytes: gzipSync(text) };
}

/** `where` names the file in messages, and ends in the pack's path. */
export function parsePack(bytes: Buffer, where: string): Pack {
  const text = unlessFailing(() => gunzipSync(bytes, { maxOutputLength: LARGEST_TEXT }).toString('utf8'));
  if (text === undefined || !where.endsWith(`-${digestText(text)}.gz`))
    throw new Damage(where, 'its text does not give its digest');
  const [first, ...lines] = text.split('\n').slice(0, -1);
  const { data } = packHead.safeParse(fromCheckedJson(`${first}\n`, where));
  if (data?.keys.length !== lines.length) throw new Damage(where, 'it is not a pack of records');
  return { records: data.keys.map((key, place) => [key as RecipeKey, lines[place]]), artifacts: data.artifacts };
}
