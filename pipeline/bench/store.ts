/** How the store and the planner scale: the real commands on the paper's ensemble size, and on far larger plans. */
import { join } from 'node:path';
import { digestArtifact } from '../../artifacts/digest.js';
import { openStore } from '../../artifacts/open.js';
import type { Artifact } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { gaugeField } from '../../stages/support/data/gauge-field.js';
import { formatLattice } from '../../stages/support/lattice/geometry.js';
import { formatSize } from '../units.js';
import { figuresOf, medianTurn, timeCommand, timeRun } from './commands.js';
import { addMadeUp, madeUpNumbers, madeUpPropagator, madeUpStudy, T, writeStudy } from './made-up.js';

export interface StoreScale {
  configurations: number;
  hits: number;
  /** Planned; and a tenth as many, for comparison. A multiple of 1000. */
  inversions: number;
  /** Of the fields that are stored and read back. */
  lattice: Lattice;
  /** Commands are timed this often, and the median is taken. */
  repeats: number;
}

export const FULL_SCALE: StoreScale = {
  configurations: 392,
  hits: 12,
  inversions: 125_000,
  lattice: [32, 32, 32, 64],
  repeats: 3,
};

async function* cachedRuns(folder: string, { configurations, hits, repeats }: StoreScale) {
  const studyFrom = await madeUpStudy(folder, configurations, hits);
  const run = (start: number, count: number) => timeRun(studyFrom(start), ['--store', join(folder, 'store')], count);
  await run(11, 2);
  const size = `${configurations} configurations × ${hits} hits`;
  yield { what: `run, all cached, ${size}`, ...(await medianTurn(repeats, () => run(11, 0))) };
  yield { what: `run, a new fit range, ${size}`, ...(await medianTurn(repeats, (turn) => run(10 - turn, 1))) };
}

async function* plans(folder: string, { inversions, repeats }: StoreScale) {
  for (const count of [inversions / 10, inversions]) {
    const generate = { lattice: [16, 16, 16, T], action: 'iwasaki', beta: 2.6, count: count / 50, seed: 1 };
    const study = writeStudy(folder, { generate }, 50);
    const words = ['plan', study, '--store', join(folder, 'store')];
    const plan = () => timeCommand<{ inversions: number }>(words, (printed) => printed.inversions === count);
    yield { what: `plan, ${count} inversions`, ...(await medianTurn(repeats, plan)) };
  }
}

async function* largeFields(folder: string, { lattice }: StoreScale) {
  const store = openStore({ root: folder, access: 'create' });
  const fields: (() => Artifact)[] = [
    () => madeUpPropagator(lattice),
    () => ({ kind: gaugeField.kind, ...gaugeField.encode({ lattice, links: madeUpNumbers(lattice, 72, 0.3) }) }),
  ];
  for (const make of fields) {
    const artifact = make();
    const { kind } = artifact;
    const started = performance.now();
    const { output, bytes } = await addMadeUp(store, artifact, kind);
    const written = performance.now();
    const back = await store.read({ digest: output, path: store.own.artifactPath(output) });
    const read = performance.now();
    if (digestArtifact(back) !== output) throw new Failure(`a ${kind} of ${formatSize(bytes)} was read back wrong`);
    const what = `${kind}, ${formatLattice(lattice)}, ${formatSize(bytes)}`;
    yield { what: `hash and store a ${what}`, seconds: (written - started) / 1000 };
    yield { what: `check and read a ${what}`, seconds: (read - written) / 1000 };
  }
}

/** At full scale it takes about a minute, 3 GB of memory and 2.1 GB in the temporary folder. */
export const benchStore = (scale: Partial<StoreScale> = {}) =>
  figuresOf([cachedRuns, plans, largeFields], { ...FULL_SCALE, ...scale });
