/** What a store holds: its inversions by ensemble, action, mass and source, and all else by stage. */
import { statSync } from 'node:fs';
import { dirname } from 'node:path';
import { unlessAbsent } from '../../artifacts/damage.js';
import type { Store } from '../../artifacts/store.js';
import { namesOf, readStudies } from '../../artifacts/studies.js';
import type { Json } from '../../schemas/artifact.js';
import { groupBy, sumOf } from '../../schemas/collections.js';
import { coreSecondsOf, listInputs, type Digest, type RecipeKey, type StageRecord } from '../../schemas/record.js';
import type { Smearing } from '../../schemas/smearing.js';
import type { Stage } from '../../stages/support/stage.js';
import { stagesOf } from '../plan/stages.js';
import type { PlanKinds } from '../plan/kinds.js';
import { familyOf } from '../plan/nodes.js';
import type { SourcePlanning } from '../plan/source-kind.js';
import { membersOf } from '../study/kinds.js';
import { formatTable, printable } from '../terminal.js';
import { formatDuration, formatSize } from '../units.js';

interface Entry {
  family: string;
  output: Digest;
  /** Core time. */
  seconds: number;
  /** A description, for a source or for a gauge field that is not made from another. */
  name?: string;
  field?: RecipeKey;
  source?: RecipeKey;
  /** For an inversion. */
  params?: Record<string, Json>;
  /** For an approximate inversion: when it stops. */
  approximate?: Record<string, Json>;
}

const extents = (lattice: Json) => (Array.isArray(lattice) ? lattice.join('×') : '');

function nameOf(
  { recipe: { stage, params }, files, notes }: StageRecord,
  sources: SourcePlanning[],
): string | undefined {
  if (stage === 'load') return `${extents(notes.lattice)} ${dirname(listInputs(files ?? {})[0] ?? '')}`;
  if (stage === 'load.unit') return `${extents(params.lattice)} unit`;
  if (stage === 'generate.first')
    return `${extents(params.lattice)} ${params.action} β ${params.beta} seed ${params.seed}`;
  if (familyOf(stage) !== 'source') return undefined;
  const smearing = params.smearing as Smearing | undefined;
  if (smearing) return `width ${smearing.width} in ${smearing.iterations} steps`;
  return (
    sources.find(({ stages }) => stages.some(({ name }) => name === stage))?.nameFrom(params) ?? stage.split('.')[1]
  );
}

function entryOf(record: StageRecord, sources: SourcePlanning[], inversions: Map<string, Stage['inversion']>): Entry {
  const { recipe, output, parents, kind } = record;
  const family = familyOf(recipe.stage);
  const seconds = coreSecondsOf(record);
  const inversion = inversions.get(recipe.stage);
  if (!inversion)
    return {
      family,
      output,
      seconds,
      name: nameOf(record, sources),
      field: kind === 'gauge' ? listInputs(parents)[0] : undefined,
      source: kind === 'source' ? (parents.source as RecipeKey | undefined) : undefined,
    };
  const { tolerance, stopAfter: iterations } = recipe.params;
  return {
    family,
    output,
    seconds,
    field: parents.field as RecipeKey,
    source: parents.source as RecipeKey,
    params: recipe.params,
    ...(inversion === 'approximate' && { approximate: iterations ? { iterations } : { tolerance } }),
  };
}

export function listStore(store: Store, kinds: PlanKinds) {
  const sources = membersOf(kinds.sources);
  const inversions = new Map(stagesOf(kinds).map(({ name, inversion }) => [name, inversion]));
  const entries = new Map(
    Array.from(store.allRecords(), ([key, record]) => [key, entryOf(record, sources, inversions)]),
  );
  /** Follows a gauge field back to the one that was loaded or generated first, and passes its name to those on the way. */
  const ensembleOf = (key?: RecipeKey) => {
    const trail = new Set<Entry>();
    let entry = key && entries.get(key);
    while (entry && !entry.name && !trail.has(entry)) {
      trail.add(entry);
      entry = entry.field && entries.get(entry.field);
    }
    for (const passed of trail) passed.name = entry?.name;
    return entry?.name ?? 'unknown';
  };
  const sourceOf = (key?: RecipeKey) => {
    const entry = key && entries.get(key);
    const before = entry?.source && entries.get(entry.source)?.name;
    return [before, entry?.name ?? 'unknown'].filter(Boolean).join(', ');
  };
  const sizeOf = (digest: Digest) => {
    const found = store.find(digest);
    if (found) return unlessAbsent(() => statSync(found.path).size);
    return store.remotes.find(({ artifacts }) => artifacts.has(digest))?.artifacts.get(digest)?.bytes;
  };
  const totals = (some: Entry[]) => {
    const sizes = [...new Set(some.map(({ output }) => output))].flatMap((digest) => sizeOf(digest) ?? []);
    return {
      computed: some.length,
      files: sizes.length,
      bytes: sumOf(sizes, Number),
      coreSeconds: sumOf(some, ({ seconds }) => seconds),
    };
  };
  const all = [...entries.values()];
  const headOf = ({ field, source, params = {}, approximate }: Entry) => ({
    ensemble: ensembleOf(field),
    action: params.action as Record<string, number>,
    mass: params.mass as number,
    twist: params.twist as number[],
    source: sourceOf(source),
    ...(approximate && { approximate }),
  });
  const groups = groupBy(
    all.filter(({ params }) => params),
    (entry) => JSON.stringify(headOf(entry)),
  );
  return {
    store: store.own.root,
    inversions: [...groups]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .map(([, some]) => ({ ...headOf(some[0]), ...totals(some) })),
    stages: Object.fromEntries(
      [...groupBy(all, ({ family }) => family)].sort().map(([name, some]) => [name, totals(some)]),
    ),
    total: totals(all),
    studies: namesOf(readStudies(store).studies),
  };
}

export function formatListing({ store, inversions, stages, total, studies }: ReturnType<typeof listStore>): string {
  const heads = ['computed', 'files', 'size', 'core time'];
  const cells = (one: typeof total) => [
    one.computed,
    one.files,
    formatSize(one.bytes),
    formatDuration(one.coreSeconds),
  ];
  const solves = inversions.map(({ ensemble, action, mass, twist, source, approximate, ...rest }) => [
    ensemble,
    `Ls ${action?.ls} M5 ${action?.m5}${action?.c === 0 && action.b === 1 ? '' : ` b ${action?.b} c ${action?.c}`}`,
    `${mass}${twist?.some(Boolean) ? ` twist ${twist.join(',')}` : ''}`,
    approximate ? `${source}, approximate (${Object.entries(approximate).flat().join(' ')})` : source,
    ...cells(rest),
  ]);
  const others = [...Object.entries(stages), ['total', total] as const].map(([name, one]) => [name, ...cells(one)]);
  const parts = [
    store,
    ...(solves.length > 0
      ? [formatTable(['ensemble', 'action', 'mass', 'source', ...heads], solves, [4, 5, 6, 7])]
      : []),
    formatTable(['stage', ...heads], others, [1, 2, 3, 4]),
    ['registered studies:', ...(studies.length > 0 ? studies : ['none'])].join('\n  '),
  ];
  return printable(parts.join('\n\n'));
}
