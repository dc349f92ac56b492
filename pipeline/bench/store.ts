/** How the store and the planner scale: the real commands on the paper's ensemble size, and on far larger plans. */
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { digestArtifact, digestText } from '../../artifacts/digest.js';
import { RACY_MS } from '../../artifacts/file-digests.js';
import { openStore } from '../../artifacts/open.js';
import type { Artifact } from '../../schemas/artifact.js';
import { medianBy } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { FORMAT, type Digest, type StageRecord } from '../../schemas/record.js';
import { gaugeField, unitField } from '../../stages/support/data/gauge-field.js';
import { measurement, type Measurement } from '../../stages/support/data/measurement.js';
import { propagator, SPINOR } from '../../stages/support/data/propagator.js';
import { gaugeWriters } from '../../stages/support/formats/gauge/write.js';
import { formatLattice, volume } from '../../stages/support/lattice/geometry.js';
import { writeOutputFile } from '../files/output-file.js';
import { BUILT_IN } from '../kinds/index.js';
import { ancestry } from '../plan/nodes.js';
import { factsOf, type Task } from '../run/execute/task.js';
import { openSession } from '../run/session.js';
import { formatSize } from '../units.js';
import { VERSION } from '../version.js';
import type { Figure } from './timer.js';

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

const FULL_SCALE: StoreScale = {
  configurations: 392,
  hits: 12,
  inversions: 125_000,
  lattice: [32, 32, 32, 64],
  repeats: 3,
};
const PROGRAM = fileURLToPath(new URL('../cli/main.js', import.meta.url));
const TELL_MEMORY = `data:text/javascript,process.on('exit',()=>console.error(1024*process.resourceUsage().maxRSS))`;
const T = 32;

function writeStudy(folder: string, ensemble: object, hits: number, start = 11) {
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

/** `expect` sees what the command printed, so that a wrong answer is never timed. */
function timeCommand<Printed>(verb: string, study: string, expect: (printed: Printed) => boolean) {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('ZEDTWO_')));
  const words = ['--import', TELL_MEMORY, PROGRAM, verb, study, '--json', '--store', join(study, '../store')];
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(process.execPath, words, { encoding: 'utf8', env });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0 || !expect(JSON.parse(stdout))) throw new Failure(`the benchmark's ${verb} went wrong:\n${stderr}`);
  return { seconds, memory: Number(stderr.trim().split('\n').at(-1)) };
}

/** The turn whose time is the median, with its own memory. */
const medianTurn = (count: number, time: (turn: number) => Omit<Figure, 'what'>) =>
  medianBy(
    Array.from({ length: count }, (_, turn) => time(turn)),
    ({ seconds }) => seconds,
  ) as Omit<Figure, 'what'>;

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

async function* cachedRuns(folder: string, { configurations, hits, repeats }: StoreScale) {
  const field = unitField([4, 4, 4, T]);
  const [, ...links] = gaugeWriters.nersc(field, { precision: 32, rows: 2, trajectory: 0, label: 'benchmark' });
  for (let trajectory = 0; trajectory < configurations; trajectory++) {
    const [header] = gaugeWriters.nersc(field, { precision: 32, rows: 2, trajectory, label: 'benchmark' });
    writeOutputFile(join(folder, `lat.${trajectory}`), [header, ...links]);
  }
  await sleep(RACY_MS);
  const studyFrom = (start: number) => writeStudy(folder, { files: 'lat.{trajectory}' }, hits, start);
  await fillStore(studyFrom(11));
  const run = (start: number, count: number) =>
    timeCommand<{ stages: Record<string, { ran: number }> }>('run', studyFrom(start), ({ stages }) => {
      return Object.values(stages).reduce((sum, { ran }) => sum + ran, 0) === count;
    });
  run(11, 2);
  const size = `${configurations} configurations × ${hits} hits`;
  yield { what: `run, all cached, ${size}`, ...medianTurn(repeats, () => run(11, 0)) };
  yield { what: `run, a new fit range, ${size}`, ...medianTurn(repeats, (turn) => run(10 - turn, 1)) };
}

function* plans(folder: string, { inversions, repeats }: StoreScale) {
  for (const count of [inversions / 10, inversions]) {
    const generate = { lattice: [16, 16, 16, T], action: 'iwasaki', beta: 2.6, count: count / 50, seed: 1 };
    const study = writeStudy(folder, { generate }, 50);
    const plan = () => timeCommand<{ inversions: number }>('plan', study, (printed) => printed.inversions === count);
    yield { what: `plan, ${count} inversions`, ...medianTurn(repeats, plan) };
  }
}

async function* largeFields(folder: string, { lattice }: StoreScale) {
  const store = openStore({ root: folder, access: 'create' });
  const numbers = (perSite: number, seed: number) => {
    const data = new Float64Array(perSite * volume(lattice));
    for (let k = 0; k < data.length; k++) data[k] = seed + k;
    return data;
  };
  const fields: (() => Artifact)[] = [
    () => ({
      kind: propagator.kind,
      ...propagator.encode({ lattice, quark: numbers(SPINOR, 0.1), midpoint: numbers(SPINOR, 0.2) }),
    }),
    () => ({ kind: gaugeField.kind, ...gaugeField.encode({ lattice, links: numbers(72, 0.3) }) }),
  ];
  for (const make of fields) {
    const artifact = make();
    const { kind } = artifact;
    const facts = {
      recipe: { stage: 'benchmark', version: 1, params: { kind }, inputs: {} },
      parents: {},
      label: kind,
    };
    const started = performance.now();
    const { output, bytes } = await store.add(artifact, (digest, size) => recordOf(facts, kind, digest, size));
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
export async function benchStore(scale: Partial<StoreScale> = {}) {
  const top = mkdtempSync(join(tmpdir(), 'zedtwo-bench-'));
  const figures: Figure[] = [];
  try {
    for (const part of [cachedRuns, plans, largeFields]) {
      mkdirSync(join(top, part.name));
      for await (const figure of part(join(top, part.name), { ...FULL_SCALE, ...scale })) {
        figures.push(figure);
      }
    }
  } finally {
    rmSync(top, { recursive: true, force: true });
  }
  return figures;
}
