import test from 'ava';
import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { importBundle } from '../../dist/artifacts/bundle-read.js';
import { openStore } from '../../dist/artifacts/open.js';
import { createProject } from '../support/cli.js';
import { seeded } from '../support/gauge-files.js';
import { fixture } from '../support/pin.js';
import { filesIn } from '../support/store.js';

test('a bundle that is cut anywhere adds nothing, and leaves nothing behind', async (t) => {
  const project = createProject(t);
  const store = openStore({ root: project.path('store'), access: 'create' });
  const zipped = readFileSync(fixture('format-1/bundle.tar.gz'));
  const random = seeded(6);
  for (const whole of [zipped, gunzipSync(zipped)]) {
    for (let turn = 0; turn < 25; turn++) {
      project.write('cut', whole.subarray(0, Math.floor((0.1 + 0.85 * random()) * whole.length)));
      await t.throwsAsync(importBundle(store, project.path('cut')), {
        name: 'Failure',
        message: /nothing was imported/,
      });
      t.deepEqual(filesIn(store.own.root), [project.path('store/zedtwo-store.json')]);
    }
  }
});
