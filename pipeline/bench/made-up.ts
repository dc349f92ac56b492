/** Studies and stores of the paper's size for the benchmarks, made without solving anything. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { digestText } from '../../artifacts/digest.js';
import { RACY_MS } from '../../artifacts/file-digests.js';
import type { Store } from '../../artifacts/store.js';
import type { Artifact } from '../../schemas/artifact.js';
import type { Lattice } from '../../schemas/lattice.js';
import { FORMAT, type Digest, type StageRecord } from '../../schemas/record.js';
import { unitField } from '../../stages/support/data/gauge-field.js';
import { measurement, type Measurement } from '../../stages/support/data/measurement.js';
import { propagator, SPINOR } from '../../stages/support/data/propagator.js';
import { gaugeWriters } from '../../stages/support/formats/gauge/write.js';
import { volume } from '../../stages/support/lattice/geometry.js';
import { writeOutputFile } from '../files/output-file.js';
import { BUILT_IN } from '../kinds/index.js';
import { ancestry } from '../plan/nodes.js';
import { factsOf, type Task } from '../run/execute/task.js';
import { openSession } from '../run/session.js';
import { VERSION } from '../version.js';

export const T = 32;

export function writeStudy(folder: string, ensemble: object, hits: number, start = 11) {
  const study = {
    ensemble,
    action: { ls: 16, m5: 1.8 },
    quarks: { l: { mass: 0.04 } },
    sources: { noise: { type: 'Z2PSWall', times: [0], hits } },
    measurements: { pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels: ['pseudoscalar'] } },
    results: { mPi: { type: 'mass', of: 'pion', channel: 'pseudoscalar', range: [start, 16] } },
  };
  writeFileSync(join(folder, 'study.json'), JSON.stringify(study));
  return join(folder, 'study.json');
}

function recordOf(facts: Task['facts'], kind: string, output: Digest, bytes: number): StageRecord {
  const made = { zedtwo: VERSION, threads: 1, seconds: 0, at: new Date().toISOString(), host: 'benchmark' };
  return { format: FORMAT, ...facts, output, kind, bytes, notes: {}, warnings: [], made };
}

/** A cached run opens no propagator, so made-up records stand for the solves, and a noisy cosh for their outcome. */
async function fillStore(study: string) {
  const { cache, store, plan, measurements } = openSession(study, 'create', {
    kinds: BUILT_IN,
    store: join(study, '../store'),
  });
  const nodes = ancestry(plan.graph, [measurements.pion]);
  for (const node of nodes.slice(0, -1)) {
    const record = recordOf(factsOf(cache, node), node.stage.output.kind, digestText(String(node.id)) as Digest, 0);
    cache.accept(node, store.addRecord(record, { flush: false }));
  }
  const { trajectories, probes } = measurements.pion.params as unknown as Measurement;
  const values = Float64Array.from({ length: 2 * T * trajectories.length * probes.length }, (_, k) =>
    k % 2 ? 0 : Math.cosh(0.44 * (((k / 2) % T) - T / 2)) * (1 + 0.1 * Math.sin(k * k)),
  );
  const artifact = {
    kind: measurement.kind,
    ...measurement.encode({ trajectories, probes, channels: ['pseudoscalar'], T, values }),
  };
  await store.add(artifact, (output, bytes) =>
    recordOf(factsOf(cache, measurements.pion), artifact.kind, output, bytes),
  );
}

/** Writes gauge files, and a store that has all but the fit. Gives a function that writes the study with a start for its fit. */
export async function madeUpStudy(folder: string, configurations: number, hits: number) {
  const field = unitField([4, 4, 4, T]);
  const [, ...links] = gaugeWriters.nersc(field, { precision: 32, rows: 2, trajectory: 0, label: 'benchmark' });
  for (let trajectory = 0; trajectory < configurations; trajectory++) {
    const [header] = gaugeWriters.nersc(field, { precision: 32, rows: 2, trajectory, label: 'benchmark' });
    writeOutputFile(join(folder, `lat.${trajectory}`), [header, ...links]);
  }
  await sleep(RACY_MS);
  const studyFrom = (start: number) => writeStudy(folder, { files: 'lat.{trajectory}' }, hits, start);
  await fillStore(studyFrom(11));
  return studyFrom;
}

export function madeUpNumbers(lattice: Lattice, perSite: number, seed: number): Float64Array {
  const data = new Float64Array(perSite * volume(lattice));
  for (let k = 0; k < data.length; k++) data[k] = seed + k;
  return data;
}

export function madeUpPropagator(lattice: Lattice, seed = 0): Artifact {
  const quark = madeUpNumbers(lattice, SPINOR, seed + 0.1);
  const midpoint = madeUpNumbers(lattice, SPINOR, seed + 0.2);
  return { kind: propagator.kind, ...propagator.encode({ lattice, quark, midpoint }) };
}

/** Stores an artifact under a recipe that no stage has. */
export function addMadeUp(store: Store, artifact: Artifact, label: string): Promise<StageRecord> {
  const facts = { recipe: { stage: 'benchmark', version: 1, params: { label }, inputs: {} }, parents: {}, label };
  return store.add(artifact, (digest, size) => recordOf(facts, artifact.kind, digest, size));
}
