/** The reader, the writer and the check, against files that the real Hadrons has read and written. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { gunzipSync } from 'node:zlib';
import { parseXml } from '@rgrove/parse-xml';
import test from 'ava';
import { readArtifactFile } from '../../../dist/artifacts/artifact-file.js';
import { withInputFile } from '../../../dist/pipeline/files/input-file.js';
import { childOf, childrenOf } from '../../../dist/stages/support/formats/correlators/xml.js';
import { element, holdsField, limeRecords } from '../../../dist/stages/support/formats/gauge/lime.js';
import { writePropagator } from '../../../dist/stages/support/formats/scidac-propagator.js';
import { createProject } from '../../support/cli.js';
import { readColumns, relativeDistance } from '../../support/hadrons.js';
import { recordsIn } from '../../support/store.js';

const shared = (name) => fileURLToPath(new URL(`../../../../shared/hadrons/${name}`, import.meta.url));
const LATTICE = [4, 4, 4, 8];
const STUDY = shared('study.yaml');

function project(t) {
  const unpacked = ['source', 'quark', 'solution5d'].map((name) => [
    name,
    gunzipSync(readFileSync(shared(`${name}.100.bin.gz`))),
  ]);
  return createProject(t, Object.fromEntries(unpacked));
}

const recordsOf = (path) => withInputFile(path, (file) => [...limeRecords(file)]);

function dataOf(path) {
  const { offset, length } = recordsOf(path).find(holdsField);
  return readFileSync(path).subarray(offset, offset + length);
}

/** The names of all elements, at any depth. */
const outline = (parent) =>
  childrenOf(parent)
    .flatMap((child) => [child.name, ...outline(child)])
    .sort();

test("a file that is read and written again has Hadrons' data, checksum and records", (t) => {
  const { path, write } = project(t);
  const columns = readColumns(path('quark'), LATTICE).map((values) => ({ firstSite: 0, values }));
  write('ours', Buffer.concat([...writePropagator(LATTICE, columns)]));
  t.true(dataOf(path('ours')).equals(dataOf(path('quark'))));
  const ours = recordsOf(path('ours'));
  const theirs = recordsOf(path('quark')).filter(({ text }) => !text.includes('FieldNormMetaData'));
  t.deepEqual(
    ours.map(({ type }) => type),
    theirs.map(({ type }) => type),
  );
  for (const sum of ['suma', 'sumb']) t.is(element(ours.at(-1), sum), element(theirs.at(-1), sum));
  for (const n of [1, 2, 3]) t.deepEqual(outline(parseXml(ours[n].text)), outline(parseXml(theirs[n].text)));
});

test('Hadrons is given the source and the modules that it was seen to take, and its real solution is accepted', async (t) => {
  const { path, json, write, read } = project(t);
  const stemOf = (what) => `"$(grep -o '[^>]*-${what}-0' "$1")".0.bin`;
  write('replay.sh', `cp "$1" given.xml; cp ${stemOf('source')} given; cp quark ${stemOf('solution')}`);
  await json('run', STUDY, '--store', 'store', '--hadrons', 'sh replay.sh {xml}');
  t.is(relativeDistance(readColumns(path('given'), LATTICE)[0], readColumns(path('source'), LATTICE)[0]), 0);

  const roots = [read('given.xml'), readFileSync(shared('solve.xml'), 'utf8')].map((text) => parseXml(text).root);
  const [ours, theirs] = roots.map((root) => {
    const modules = childrenOf(childOf(root, 'modules'));
    const typeOf = (module) => childOf(childOf(module, 'id'), 'type').text;
    const action = childrenOf(
      childOf(
        modules.find((one) => typeOf(one) === 'MAction::MobiusDWF'),
        'options',
      ),
    );
    return {
      parameters: outline(childOf(root, 'parameters')),
      modules: Object.fromEntries(modules.map((module) => [typeOf(module), outline(module)])),
      action: action.slice(1).map(({ text }) => text),
    };
  });
  t.deepEqual(ours, theirs);

  // In five dimensions s runs fastest. The mid-point field has spins 0 and 1 at s = 1, and spins 2 and 3 at s = 2.
  const [psi] = readColumns(path('solution5d'), [16, 4, 4, 8]);
  const [{ file, output, notes }] = recordsIn(path('store'), 'invert');
  const { midpoint } = (await readArtifactFile(file, output)).datasets;
  const expected = midpoint.data.map((_, n) => psi[24 * (4 * Math.floor(n / 24) + (n % 24 < 12 ? 1 : 2)) + (n % 24)]);
  t.true(relativeDistance(midpoint.data, expected) < 1e-10);
  t.true(notes.residual <= 1e-12);
});

test("an export of zedtwo's own solve is the propagator that Hadrons wrote", async (t) => {
  const { path, json, zedtwo } = project(t);
  await json('run', STUDY, '--store', 'store');
  await zedtwo('export', STUDY, '--store', 'store', '--format', 'scidac', '--out', 'out');
  const [ours, theirs] = ['out/q-wall-t-3-hit-0.100.bin', 'quark'].map((name) =>
    readColumns(path(name), LATTICE).flatMap((column) => [...column]),
  );
  t.true(relativeDistance(ours, theirs) < 1e-10);
});
