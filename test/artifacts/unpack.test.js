import test from 'ava';
import { mkdirSync, symlinkSync } from 'node:fs';
import { prepareToUnpack } from '../../dist/artifacts/unpack.js';
import { createProject } from '../support/cli.js';
import { snapshot } from '../support/store.js';

const filesNamed = (...names) => new Map(names.map((name) => [name, Buffer.from('theirs')]));

test('unpacking leaves the folder by no name or link, and replaces no file', (t) => {
  const project = createProject(t, { 'into/mine.yaml': 'mine', 'outside/mine.yaml': 'mine' });
  symlinkSync('../outside', project.path('into/linked'));
  symlinkSync('../outside/absent', project.path('into/dangling.yaml'));
  mkdirSync(project.path('into/folder.yaml'));
  const before = snapshot(project.folder);
  const leaving = ['../a.yaml', 'b/../../a.yaml', project.path('outside/a.yaml'), '..\\a.yaml', 'linked/a.yaml'];
  const inTheWay = ['mine.yaml', 'mine.yaml/a.yaml', 'dangling.yaml', 'folder.yaml', 'good.yaml/a.yaml'];
  const hidden = ['.zedtwo/zedtwo-store.json', '.profile', 'b/node_modules/c/index.js', 'a\n.yaml', ''];
  for (const name of [...leaving, ...inTheWay, ...hidden]) {
    const unpack = () => prepareToUnpack('b.tar', filesNamed('good.yaml', name), project.path('into'))();
    t.throws(unpack, { name: 'Refusal', message: /nothing was imported/ }, name);
    t.deepEqual(snapshot(project.folder), before);
  }
});

test('a file that is there already with the same content is no obstacle', (t) => {
  const project = createProject(t, { 'a.yaml': 'theirs' });
  prepareToUnpack('b.tar', filesNamed('a.yaml', 'fine lattice/b.yaml'), project.folder)();
  t.is(project.read('fine lattice/b.yaml'), 'theirs');
});
