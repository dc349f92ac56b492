/** `--max-size` holds only if no file outgrows the room kept for it, and spares a solve only if it knows whose it is. */
import test from 'ava';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { writeArtifactFile } from '../../../dist/artifacts/artifact-file.js';
import { digestArtifact } from '../../../dist/artifacts/digest.js';
import { mostFileBytes } from '../../../dist/artifacts/file-size.js';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { isInversion } from '../../../dist/pipeline/plan/nodes.js';
import { fileBytes, SizeCap } from '../../../dist/pipeline/run/schedule/size-cap.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { propagator } from '../../../dist/stages/support/data/propagator.js';
import { createProject, temporaryFolder } from '../../support/cli.js';
import { importedStudy } from '../../support/imported.js';
import { keptIn, pionProject } from '../../support/store.js';

test('a propagator fits the room kept for it, even where its last chunks are nearly empty', async (t) => {
  for (const lattice of [
    [2, 2, 2, 2],
    [4, 4, 4, 8],
    [8, 8, 8, 172],
  ]) {
    const quark = new Float64Array(24 * lattice.reduce((a, b) => a * b));
    const artifact = { kind: propagator.kind, ...propagator.encode({ lattice, quark, midpoint: quark }) };
    const path = join(temporaryFolder(t), 'one.h5');
    await writeArtifactFile(path, artifact, digestArtifact(artifact));
    const size = statSync(path).size;
    const room = mostFileBytes(2 * quark.byteLength);
    t.true(size <= room && room < 1.02 * size + 4096, `${lattice}: ${size} bytes in a room of ${room}`);
  }
});

test('an import of many short correlators fits its room, with their labels', async (t) => {
  const rows = Array.from({ length: 4000 }, (_, row) => `pion ${row + 2} 2 1 2\n`);
  const { measurements } = importedStudy({ file: 'all.txt' });
  const project = createProject(t, { 'study.yaml': { measurements }, 'all.txt': rows.join('') });
  await project.json('run', 'study.yaml');
  const { cache, targets } = openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN });
  t.true(cache.record(targets[0]).bytes <= fileBytes(targets[0]));
});

test('a solve that is stored, but that the run has not yet heard of, is kept for its contraction', async (t) => {
  const project = pionProject(t, { count: 2 });
  const { cache, name } = openSession(project.path('study.yaml'), 'create', { kinds: BUILT_IN });
  const cap = new SizeCap(cache, 1, name, isInversion, () => undefined);
  await project.run();
  cap.settle();
  t.deepEqual([keptIn(project.store, 'invert').length, keptIn(project.store, 'load').length], [2, 0]);
});
