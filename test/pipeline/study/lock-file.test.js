import test from 'ava';
import { readLock, serialiseLock } from '../../../dist/pipeline/study/lock-file.js';
import { createProject } from '../../support/cli.js';
import { seeded } from '../../support/gauge-files.js';

const files = [0, 1, 2].map((trajectory) => ({
  path: `données/lat.${trajectory}`,
  trajectory,
  digest: String(trajectory).repeat(32),
  facts: { lattice: [4, 4, 4, 8], weights: [{ trajectory, weight: 1 / 3 }] },
}));
const text = serialiseLock(files);

function reader(t) {
  const project = createProject(t);
  return (content) => {
    project.write('study.lock', content);
    return readLock(project.path('study.lock')).map(({ path, trajectory, digest, facts }) => ({
      path,
      trajectory,
      digest,
      facts,
    }));
  };
}

test('a lock survives Windows line ends, a byte-order mark and a formatter', (t) => {
  const read = reader(t);
  const saved = [text, text.replaceAll('\n', '\r\n'), `\ufeff${text}`, JSON.stringify(JSON.parse(text), null, 2)];
  for (const content of saved) t.deepEqual(read(content), files);
});

test('a lock that is cut short, edited or of a later format is refused', (t) => {
  const read = reader(t);
  const random = seeded(3);
  for (let turn = 0; turn < 30; turn++) {
    const cut = text.slice(0, 1 + Math.floor(random() * (text.length - 3)));
    t.throws(() => read(cut), { name: 'Refusal', message: /study\.lock: this is damaged/ });
  }
  t.throws(() => read(text.replace('4,8', '4,16')), { message: /lat\.0" does not match its checksum/ });
  t.throws(() => read(text.replace('1111', '1112')), { message: /lat\.1" does not match its checksum/ });
  t.throws(() => read(text.replace('"format":1', '"format":9')), { message: /upgrade zedtwo/ });
});
