/** Small projects on gauge files, and a look into their stores that uses none of the store's code. */
import { chmodSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { unlessAbsent } from '../../dist/artifacts/damage.js';
import { RACY_MS } from '../../dist/artifacts/file-digests.js';
import { createProject } from './cli.js';
import { nersc, randomField } from './gauge-files.js';

export const TINY = [2, 2, 2, 8];

export const tinyField = (trajectory, lattice = TINY) => randomField(lattice, trajectory);

export const pionStudy = (hits = 1) => ({
  ensemble: { files: 'cfg/lat.{trajectory}' },
  action: { ls: 4, m5: 1.8 },
  quarks: { l: { mass: 0.04 } },
  sources: { noise: { type: 'Z2PSWall', times: [0], hits } },
  measurements: { pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels: ['pseudoscalar'] } },
  results: { mPi: { type: 'mass', of: 'pion', channel: 'pseudoscalar', range: [2, 4] } },
});

/** Trajectories 10, 20, …, and `study.yaml`. `edit(change)` alters the study; `run(…)` gives `run --json`. */
export function pionProject(t, { count = 3, hits = 1, lattice = TINY } = {}) {
  const study = pionStudy(hits);
  const project = createProject(t, { 'study.yaml': study });
  const addField = (trajectory) => project.write(`cfg/lat.${trajectory}`, nersc(tinyField(trajectory, lattice)));
  for (let n = 1; n <= count; n++) addField(10 * n);
  return {
    ...project,
    study,
    addField,
    store: project.path('.zedtwo'),
    edit(change) {
      change(study);
      project.write('study.yaml', study);
    },
    run: (...words) => project.json('run', 'study.yaml', ...words),
  };
}

/** A command may be deleting folders meanwhile, and a recursive `readdirSync` would then throw. */
export function filesIn(folder) {
  const entries = unlessAbsent(() => readdirSync(folder, { withFileTypes: true })) ?? [];
  return entries.flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return filesIn(path);
    return entry.isFile() ? [path] : [];
  });
}

/** The JSON on each line of a file that may still be growing: it may be absent, be empty, or end in half a line. */
export function jsonLinesIn(path) {
  const text = unlessAbsent(() => readFileSync(path, 'utf8')) ?? '';
  return (text.match(/^\{.*\}\n/gm) ?? []).map((line) => JSON.parse(line));
}

export const bytesIn = (folder) =>
  filesIn(folder).reduce((sum, path) => sum + (statSync(path, { throwIfNoEntry: false })?.size ?? 0), 0);

/** Each with its own `path`, and that of its artifact as `file`. */
export const recordsIn = (store, stage) =>
  filesIn(join(store, 'records'))
    .map((path) => ({ ...JSON.parse(readFileSync(path, 'utf8')).content, path }))
    .map((record) => ({ ...record, file: join(store, 'artifacts', record.output.slice(0, 2), `${record.output}.h5`) }))
    .filter(({ recipe }) => !stage || recipe.stage === stage);

export const keptIn = (store, stage) => recordsIn(store, stage).filter(({ file }) => existsSync(file));

/** From each recipe's key to its output. */
export const digestsIn = (store) =>
  Object.fromEntries(recordsIn(store).map(({ path, output }) => [basename(path), output]));

/** Every file's name and bytes. */
export const snapshot = (folder) =>
  Object.fromEntries(filesIn(folder).map((path) => [path, readFileSync(path, 'base64')]));

export function alter(path, change) {
  const bytes = change(readFileSync(path));
  chmodSync(path, 0o644);
  writeFileSync(path, bytes);
}

/** `where` runs from 0 to 1 through the file. */
export const flipBit = (path, where = 0.5) =>
  alter(path, (bytes) => {
    bytes[Math.floor(where * bytes.length)] ^= 4;
    return bytes;
  });

export const cutShort = (path, where = 0.5) =>
  alter(path, (bytes) => bytes.subarray(0, Math.floor(where * bytes.length)));

/** Waits until nothing in the folder has changed for so long that zedtwo trusts the time stamps in it. */
export async function untilSettled(folder) {
  const paths = readdirSync(folder, { recursive: true }).map((name) => join(folder, name));
  const lastChange = Math.max(...paths.map((path) => statSync(path).ctimeMs));
  while (Date.now() - lastChange <= RACY_MS) await sleep(50);
}

/** Waits until `look` gives something, or the command has ended. */
export async function until({ child }, look) {
  for (; child.exitCode === null && child.signalCode === null; await sleep(2)) {
    const seen = look();
    if (seen) return seen;
  }
  return undefined;
}
