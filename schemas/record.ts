/** The schemas of the JSON files in a store: records, registrations of studies, and the manifests of bundles. */
import { z } from 'zod';
import type { Artifact, Json } from './artifact.js';
import { Refusal } from './errors.js';

/** The format number of stores, artifacts, records and bundles. Raise it when an older zedtwo would misread them. */
export const FORMAT = 1;

/** The format of an artifact with 32-bit numbers. A zedtwo that cannot read those refuses it, rather than call it damaged. */
export const SINGLE_FORMAT = 2;

export const formatOf = ({ datasets }: Artifact) =>
  Object.values(datasets).some(({ type }) => type === 'complex64') ? SINGLE_FORMAT : FORMAT;

export function refuseNewerFormat(format: unknown, where: string, newest = FORMAT): void {
  if (typeof format !== 'number' || format <= newest) return;
  throw new Refusal(
    `${where}: this is in format ${format}, and this zedtwo reads up to format ${newest}; upgrade zedtwo`,
  );
}

export const DIGEST = /^[0-9a-f]{32}$/;

/** A 128-bit hash of content: of an artifact's names, shapes, types and values, or of the bytes of a user's file. */
export const digest = z.string().regex(DIGEST).brand('digest');
export type Digest = z.infer<typeof digest>;

/** A 128-bit hash of a recipe. */
const recipeKey = z.string().regex(DIGEST).brand('recipe key');
export type RecipeKey = z.infer<typeof recipeKey>;

const json: z.ZodType<Json> = z.json();
const byInput = <One extends z.ZodType>(one: One) => z.record(z.string(), z.union([one, z.array(one)]));

/** One value, or a list of them, for each input of a stage. */
export type ByInput<One> = Record<string, One | One[]>;

export function mapInputs<From, To>(inputs: ByInput<From>, change: (one: From) => To): ByInput<To> {
  const changed: ByInput<To> = {};
  for (const name of Object.keys(inputs)) {
    const value = inputs[name];
    changed[name] = Array.isArray(value) ? value.map((one) => change(one)) : change(value);
  }
  return changed;
}

export function listInputs<One>(inputs: ByInput<One>): One[] {
  const all: One[] = [];
  for (const value of Object.values(inputs)) {
    if (Array.isArray(value)) for (const one of value) all.push(one);
    else all.push(value);
  }
  return all;
}

/** All that decides an output, and nothing else: no name, path, time, thread count or host. */
export const recipe = z.object({
  stage: z.string(),
  version: z.int(),
  params: z.record(z.string(), json),
  inputs: byInput(digest),
});
export type Recipe = z.infer<typeof recipe>;

/** The output that a recipe gave, and how it was made. A record stays when its artifact's file is deleted. */
export const stageRecord = z.object({
  format: z.int(),
  recipe,
  output: digest,
  kind: z.string(),
  /** Whether the output is a field over the lattice. Absent from the records of releases before 0.3. */
  isField: z.boolean().optional(),
  bytes: z.number(),
  /** The recipes that made the inputs that are artifacts. */
  parents: byInput(recipeKey),
  /** For each input that had been deleted and was remade with other last bits: the recipe's digest → the digest read. */
  substitutes: z.record(z.string(), digest).optional(),
  /** The unhashed inputs: those that were read only to go faster, and so are not in the recipe. */
  aids: z.record(z.string(), digest).optional(),
  /** Where the inputs that are users' files were at the time. */
  files: byInput(z.string()).optional(),
  /** The unhashed parameters: those that are not in the recipe, such as an iteration limit. */
  limits: z.record(z.string(), json).optional(),
  notes: z.record(z.string(), json),
  warnings: z.array(z.string()),
  label: z.string(),
  trajectory: z.number().optional(),
  /** For a result: its entry in the study that first made it, and what that entry calls each of the input `results`. */
  definition: z
    .object({ entry: json, study: z.string().optional(), inputs: z.array(z.string()).optional() })
    .optional(),
  made: z.object({
    zedtwo: z.string(),
    /** Absent where the stage used no kernel. */
    backend: z.string().optional(),
    threads: z.int(),
    seconds: z.number(),
    /** The part of `seconds` in which kernels ran. */
    kernelSeconds: z.number().optional(),
    /** If the output was hashed and written beside the next task: the time until it was stored. It is not in `seconds`. */
    storingSeconds: z.number().optional(),
    /** The size of the batch that it ran in, if more than one. Its times are then an equal share of the batch's. */
    together: z.int().optional(),
    at: z.string(),
    host: z.string(),
  }),
});
export type StageRecord = z.infer<typeof stageRecord>;

/** What the record of a solve by Hadrons notes, beside what its stage does. `made` then describes only its check. */
export type EngineNotes = {
  engine: 'Hadrons';
  ranks: number;
  /** Its share of the launch's time on the clock. */
  engineSeconds: number;
};

type Timed = Pick<StageRecord, 'made' | 'notes'>;

/** The time on the clock that an output took, including any in another program. */
export const clockSecondsOf = ({ made, notes }: Timed) => made.seconds + Number(notes.engineSeconds ?? 0);

/** The same on all threads together. A rank of another program counts as one. */
export const coreSecondsOf = ({ made, notes }: Timed) =>
  made.seconds * made.threads + Number(notes.engineSeconds ?? 0) * Number(notes.ranks ?? 1);

/** A study's graph as a store keeps it. It has no names or paths, but is enough to find every record of the study. */
export const storedGraph = z.object({
  /** Each distinct `StageSetting` (stage, version and parameters), as canonical JSON. */
  steps: z.array(z.string()),
  /**
   * Each node is an index into `steps`, and its inputs. An input is the index of an earlier node, a digest, or null for a
   * user's file that was not read.
   */
  nodes: z.array(z.tuple([z.int().nonnegative(), byInput(z.union([z.int().nonnegative(), digest, z.null()]))])),
});
export type StoredGraph = z.infer<typeof storedGraph>;

/** A study as it was last run. `gc` keeps what it needs, and `plan` compares with it. */
export const registration = z.object({
  format: z.int(),
  /** See artifacts/study-names.ts. */
  name: z.string(),
  spec: json,
  /** The study's graph. */
  outline: storedGraph,
  /** More graphs that are kept with it. They hold the work on input files that have vanished, and may come back. */
  earlier: z.array(storedGraph),
});

/**
 * A store can have several registrations under one name: the study's own, one for each `purpose`, and those of earlier
 * versions. A zedtwo that does not know the keys below simply keeps what all of them need, so they need no new format.
 */
export interface Registration extends z.infer<typeof registration> {
  /** Names work on the study that its file does not ask for, such as `tune`, or a program's own contraction. */
  purpose?: string;
  /** Marks an earlier version, and says when it was replaced. Its graph has only the nodes that the next version lacks. */
  until?: string;
  /** Where the study's folder and the store were at the time. */
  place?: { folder: string; store: string };
  /** The last known digest of each of the user's files, by its path from that folder. */
  files?: Record<string, Digest>;
  /** What the other studies of its project said, by their names. */
  otherSpecs?: Record<string, Json>;
  /** Those of `files` that have vanished from a pattern. */
  vanished?: string[];
}

/** How the study of a bundle or a crate is run: its file, and the words of `--set` and `--plugin`. Paths are from the top folder of its project. */
const mainStudy = z.object({ study: z.string(), set: z.array(z.string()), plugins: z.array(z.string()) });
export type MainStudy = z.infer<typeof mainStudy>;

/** The first entry of a bundle. */
export const bundleManifest = z.object({
  format: z.int(),
  zedtwo: z.string(),
  study: registration,
  records: z.int().nonnegative(),
  artifacts: z.array(digest),
  /** `files` has the path and checksum of each study, lock and plug-in. Absent from bundles of release 0.3 and before. */
  project: mainStudy.extend({ files: z.array(z.tuple([z.string(), z.string()])) }).optional(),
});
export type BundleManifest = z.infer<typeof bundleManifest>;
