import { fileURLToPath } from 'node:url';
import test from 'ava';
import { Linter } from 'eslint';
import { noCircles, oneWay } from '../../lint/layers.js';

const root = fileURLToPath(new URL('../..', import.meta.url));
const config = {
  files: ['**/*.ts'],
  plugins: { layers: { rules: { oneWay, noCircles } } },
  rules: { 'layers/oneWay': 'error', 'layers/noCircles': 'error' },
};
const broken = (path, text) => new Linter({ cwd: root }).verify(text, config, root + path).map(({ ruleId }) => ruleId);

test('an import may point back, and no other way', (t) => {
  t.deepEqual(broken('pipeline/export/new.ts', "import '../report/contents.js';"), []);
  for (const [path, text] of Object.entries({
    'pipeline/report/new.ts': "import '../export/table.js';",
    'pipeline/slurm/new.ts': "await import('../cli/options.js');",
    'pipeline/plan/new.ts': "export * from '../kinds/index.js';",
    'stages/results/new.ts': "import '../../artifacts/store.js';",
    'stages/support/new.ts': "import '../results/mass.js';",
    'pipeline/new/new.ts': "import '../units.js';",
  }))
    t.deepEqual(broken(path, text), ['layers/oneWay'], path);
});

test('a circle is found within a folder, through dynamic imports and imports of types', (t) => {
  t.deepEqual(broken('pipeline/export/exporter.ts', "import './formats.js';"), ['layers/noCircles']);
  t.deepEqual(broken('pipeline/export/json.ts', "import './formats.js';"), ['layers/noCircles']);
});
