/** `zedtwo diff`: how far each result has moved, and why. */
import { readUnchecked } from '../../../artifacts/artifact-file.js';
import { findOrFetch } from '../../../artifacts/remote/fetch.js';
import { Refusal } from '../../../schemas/errors.js';
import type { RecipeKey } from '../../../schemas/record.js';
import { result, type Summary } from '../../../stages/support/data/result.js';
import { describeEdit, editsBetween } from '../../run/differences.js';
import type { SessionOptions } from '../../run/session.js';
import { isArtifactName } from '../subject.js';
import { causeFinder, unknownCause, type Cause } from './causes.js';
import { lastTwoRuns, matchNames, sideOf, type Side } from './sides.js';

/** The value and error are absent for a measurement, and for a result whose file has been deleted. */
export type SideValue = { artifact: string } & Partial<Pick<Summary, 'value' | 'error'>>;

export interface DiffEntry {
  /** `not run`: the last run left it out or failed to make it, so it is not known whether it has moved. */
  status: 'same' | 'changed' | 'added' | 'removed' | 'not computed' | 'not run';
  a: SideValue | null;
  b: SideValue | null;
  /** (b − a) divided by the error of a. Null where that is not known, or the error is zero. */
  shift: number | null;
  causes: Cause[];
}

async function readValue({ store, records, file }: Side, key?: RecipeKey): Promise<SideValue | null> {
  const record = key && records(key);
  const artifact = store ? record?.output : key;
  if (!key || !artifact) return null;
  const found = store && record?.kind === result.kind ? await findOrFetch(store, key, record.output, true) : undefined;
  const isResult = (record?.kind ?? result.kind) === result.kind;
  const content = found ? await store?.read(found) : file && isResult ? await readUnchecked(file) : undefined;
  if (content?.kind !== result.kind) return { artifact };
  const { value, error } = result.decode(content).summary;
  return { artifact, value, error };
}

async function openSides(a: string, b: string | undefined, options: SessionOptions): Promise<Side[]> {
  if (b !== undefined) return [await sideOf(a, options, b), await sideOf(b, options, a)];
  if (isArtifactName(a)) throw new Refusal(`${a}: name a second digest, .h5 file or study to compare this with`);
  return lastTwoRuns(a, options);
}

export async function diff(first: string, second: string | undefined, options: SessionOptions) {
  const sides = await openSides(first, second, options);
  matchNames(sides, options.only);
  const [A, B] = sides;
  const unrecorded = sides.filter(({ store }) => !store).map(({ title }) => title);
  const causesOf = unrecorded.length > 0 ? () => [unknownCause(unrecorded)] : causeFinder([A.records, B.records]);

  async function compareAll(section: 'results' | 'others') {
    const entries: [string, DiffEntry][] = [];
    for (const name of new Set([...B[section].keys(), ...A[section].keys()])) {
      const keyA = A[section].get(name);
      const keyB = B[section].get(name);
      const a = await readValue(A, keyA);
      if (keyA === keyB && B.notRun?.[section].includes(name)) {
        entries.push([name, { status: 'not run', a, b: null, shift: null, causes: [] }]);
        continue;
      }
      const b = await readValue(B, keyB);
      const whyAbsent = !A[section].has(name) ? 'added' : !B[section].has(name) ? 'removed' : 'not computed';
      const status = !a || !b ? whyAbsent : a.artifact === b.artifact ? 'same' : 'changed';
      const moved = (b?.value ?? NaN) - (a?.value ?? NaN);
      const shift = status === 'same' || moved === 0 ? 0 : moved / (a?.error ?? NaN);
      const causes = status === 'changed' && keyA && keyB ? causesOf(keyA, keyB) : [];
      entries.push([name, { status, a, b, shift: Number.isFinite(shift) ? shift : null, causes }]);
    }
    return Object.fromEntries(entries);
  }

  const edits = A.specs && B.specs ? editsBetween(A.specs, B.specs) : [];
  return {
    a: A.title,
    b: B.title,
    results: await compareAll('results'),
    measurements: await compareAll('others'),
    /** Where the two studies, or the others that they name, differ, whether that moves a result or not. */
    edits: edits.map((edit) => ({ ...edit, text: describeEdit(edit) })),
  };
}

export type Diff = Awaited<ReturnType<typeof diff>>;
