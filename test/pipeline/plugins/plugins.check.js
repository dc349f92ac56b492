import { cpSync, mkdirSync, rmSync } from 'node:fs';
import test from 'ava';
import { Failure, measure, Refusal, run } from 'zedtwo';
import { loadKinds } from '../../../dist/pipeline/kinds/index.js';
import { createProject } from '../../support/cli.js';
import { normPlugin, withNorm } from '../../support/plugin.js';

const quiet = { say: () => undefined, jobs: 1 };

/** The digest in the recipes of a plug-in's first type. */
async function codeOf(path) {
  const [{ params }] = [...(await loadKinds([path])).measurements.values()].at(-1).stages;
  return params.parse({ origin: [0, 0, 0, 0] }).code;
}

const plugin = (lines, contract = 'contract: () => ({})') =>
  `${lines}\nexport default [{ name: 'mine', version: 1, channels: ['c'], ${contract} }];\n`;

test.serial('a plug-in is fitted, cached and kept, and an edit of a file that it imports is noticed', async (t) => {
  const project = createProject(t, { ...normPlugin(1), 'study.yaml': withNorm() });
  const outcome = async () => {
    const { stages, results } = await run(project.path('study.yaml'), {
      ...quiet,
      plugins: [project.path('norm.mjs')],
    });
    return [stages.invert.ran, stages.contract.ran, +(results.own.value / results.builtIn.value).toFixed(9)];
  };
  t.deepEqual(await outcome(), [2, 4, 3]);
  await project.json('gc', '--older-than', '0');
  t.deepEqual(await outcome(), [0, 0, 3]);
  project.write('factor.mjs', 'export const factor = 2;\n');
  t.deepEqual(await outcome(), [0, 2, 6]);

  const namesake = { name: 'norm', version: 1, channels: ['norm'], contract: () => ({ norm: Array(8).fill(7) }) };
  const request = { contraction: namesake, source: 'noise', quarks: ['l'], params: { times: 3 } };
  const { channels } = await measure(project.path('study.yaml'), request, {
    ...quiet,
    plugins: [project.path('norm.mjs')],
  });
  t.deepEqual(channels.norm[0][2], [7, 7]);

  const [why, without] = await Promise.all([
    project.zedtwo('why', '--plugin', 'norm.mjs', 'study.yaml', 'own'),
    project.zedtwo('plan', 'study.yaml'),
  ]);
  t.regex(why.stdout, /contract\.own\.norm \(version 1\) × 2/);
  t.is(without.status, 2);
  t.regex(without.stderr, /measurements\.own\.type: "norm" is not allowed.*--plugin FILE/);
});

test.serial('the digest covers every way of importing a local file, and not where the files lie', async (t) => {
  const files = {
    'a/main.mjs': plugin(`import './deep/first.mjs'; import './common.cjs'; import './data.json' with { type: 'json' };
      import { createRequire } from 'node:module'; import 'tool';
      createRequire(import.meta.url)('./required.cjs'); await import('./comp' + 'uted.mjs');`),
    'a/deep/first.mjs': "export * from '../second.mjs';",
    'a/common.cjs': "require('./inner.cjs');",
    'a/data.json': '[1]',
    'a/node_modules/tool/package.json': '{ "name": "tool", "version": "1.0.0" }',
    ...Object.fromEntries(
      ['second.mjs', 'inner.cjs', 'required.cjs', 'computed.mjs', 'unused.mjs', 'node_modules/tool/index.js'].map(
        (name) => [`a/${name}`, ''],
      ),
    ),
  };
  const project = createProject(t, files);
  const code = () => codeOf(project.path('a/main.mjs'));
  const seen = [await code()];
  const edited = [
    'main.mjs',
    'deep/first.mjs',
    'second.mjs',
    'common.cjs',
    'inner.cjs',
    'required.cjs',
    'computed.mjs',
    'data.json',
  ];
  for (const name of edited) {
    project.write(`a/${name}`, `${files[`a/${name}`]}\n`);
    seen.push(await code());
  }
  project.write('a/node_modules/tool/package.json', '{ "name": "tool", "version": "1.0.1" }');
  seen.push(await code());
  t.is(new Set(seen).size, edited.length + 2);

  project.write('a/unused.mjs', '// edited');
  mkdirSync(project.path('moved'));
  cpSync(project.path('a'), project.path('moved/b'), { recursive: true });
  rmSync(project.path('a'), { recursive: true });
  t.is(await codeOf(project.path('moved/b/main.mjs')), seen.at(-1));
});

test.serial('a plug-in that cannot be used is refused with the place', async (t) => {
  const cases = {
    'syntax.mjs': [plugin("import './broken.mjs';"), /broken\.mjs:2: /],
    'throws.mjs': ['\n\nthrow new Error("no luck");', /throws\.mjs:3: no luck$/],
    'lost.mjs': [plugin("import './absent.mjs';"), /absent\.mjs/],
    'bare.mjs': ['export const mine = 1;', /exports no definitions/],
    'partial.mjs': ["export default [{ name: 'mine' }];", /item 1 .*version/],
    'taken.mjs': [plugin('').replace('mine', 'Three_Point'), /called three-point already/],
    'typed.ts': [plugin(''), /a plug-in is JavaScript/],
  };
  const project = createProject(t, { 'broken.mjs': '\nlet x = ;' });
  for (const [name, [text, message]] of Object.entries(cases)) {
    project.write(name, text);
    if (name.endsWith('.ts') && process.features.typescript) continue;
    await t.throwsAsync(loadKinds([project.path(name)]), { instanceOf: Refusal, message });
  }
  await t.throwsAsync(loadKinds([project.path('nowhere.mjs')]), { instanceOf: Refusal, message: /no such file/ });
});

test.serial('code that is not in the digest gives no result', async (t) => {
  const late = "contract: () => ({ c: Array(8).fill(createRequire(import.meta.url)('./late.cjs')) })";
  const study = withNorm();
  study.measurements = { own: { type: 'mine', source: 'noise', quarks: ['l'] } };
  const project = createProject(t, {
    'late.cjs': 'module.exports = 1;',
    'mine.mjs': plugin("import { createRequire } from 'node:module';", late),
    'study.yaml': { ...study, results: {} },
  });
  const options = { ...quiet, plugins: [project.path('mine.mjs')] };
  await t.throwsAsync(run(project.path('study.yaml'), options), {
    instanceOf: Failure,
    message: /requires .*late\.cjs/,
  });

  // A worker loads the plug-in after the run has.
  project.write('mine.mjs', plugin('', 'contract: () => ({ c: Array(8).fill(1) })'));
  const running = run(project.path('study.yaml'), { ...options, say: () => undefined });
  await loadKinds(options.plugins);
  project.write('mine.mjs', plugin('', 'contract: () => ({ c: Array(8).fill(2) })'));
  await t.throwsAsync(running, { instanceOf: Failure, message: /edited since the run began/ });
});

test.serial('the digest covers every package that may run, however it is reached', async (t) => {
  const manifest = (name, more) => JSON.stringify({ name, version: '1.0.0', main: 'index.js', ...more });
  const packages = {
    required: "module.exports = require('undeclared');",
    undeclared: '',
    modern: "import 'imported';",
    imported: '',
    lazy: "exports.later = () => require('declared');",
    declared: '',
    unused: '',
  };
  const more = { modern: { type: 'module' }, imported: { type: 'module' }, lazy: { dependencies: { declared: '1' } } };
  const project = createProject(t, {
    'main.mjs': plugin("import './helper.cjs'; import 'modern'; import 'lazy';"),
    'helper.cjs': "require('required');",
  });
  for (const [name, text] of Object.entries(packages)) {
    project.write(`node_modules/${name}/package.json`, manifest(name, more[name]));
    project.write(`node_modules/${name}/index.js`, text);
  }
  let before = await codeOf(project.path('main.mjs'));
  for (const [name, text] of Object.entries(packages)) {
    project.write(`node_modules/${name}/index.js`, `${text}\n// patched`);
    const after = await codeOf(project.path('main.mjs'));
    t.is(after === before, name === 'unused', name);
    before = after;
  }
});

test.serial('a mistake is shown at its own line, and what is printed goes to stderr', async (t) => {
  const study = { ...withNorm(), measurements: { own: { type: 'mine', source: 'noise', quarks: ['l'] } }, results: {} };
  study.ensemble.unit.count = 1;
  const project = createProject(t, {
    'study.yaml': study,
    'my helper.cjs': "\n\nexports.fail = () => require('strict').check();\nrequire('strict');",
    'node_modules/strict/index.js': "exports.check = () => { throw new Error('not allowed'); };",
  });
  /** `top` is on line 1, `contract` begins on line 2, and `body` is on line 3. */
  function attempt(command, top, body = '') {
    project.write('mine.mjs', plugin(top, `contract({ quarks }) {\n${body};\nreturn { c: Array(8).fill(1) }; }`));
    return project.zedtwo(command, 'study.yaml', '--plugin', 'mine.mjs', '--json');
  }
  const cases = [
    ['run', '', 'quarks[3][0]', 1, /mine\.mjs:3: Cannot read/],
    ['run', "import helper from './my helper.cjs';", 'helper.fail()', 1, /my helper\.cjs:3: not allowed/],
    ['run', '', 'process.exit(0)', 1, /mine\.mjs:3: it calls process\.exit/],
    ['run', '', 'throw null', 1, /mine\.mjs:2: it throws null/],
    ['run', '', 'return { c: [1] }', 1, /mine\.mjs:2: the channel c has 1 numbers/],
    ['run', '', "Promise.reject(new Error('late'))", 1, /mine\.mjs:3: late/],
    ['plan', 'process.exit(0);', '', 2, /mine\.mjs:1: it calls process\.exit/],
    ['plan', "import 'absent';", '', 2, /mine\.mjs:1: Cannot find package 'absent'/],
    ['plan', 'await new Promise(() => {});', '', 2, /mine\.mjs: .*never settled/],
    ['plan', "import { readFile } from 'node:fs/promises'; readFile('absent');", '', 1, /mine\.mjs:1: ENOENT/],
    ['plan', 'setTimeout(() => process.exit(0));', '', 1, /mine\.mjs:1: it calls process\.exit/],
  ];
  for (const [command, top, body, expected, message] of cases) {
    const { status, stderr } = await attempt(command, top, body);
    t.regex(stderr, message);
    t.notRegex(stderr, /^\s+at /m);
    t.is(status, expected, top + body);
  }
  const printing = "console.log('first'); setTimeout(console.log, 0, 'second');";
  const { stdout, stderr } = await attempt('run', printing, "process.stdout.write('third')");
  t.is(JSON.parse(stdout).stages.contract.ran, 1);
  t.regex(stderr, /first[^]*second[^]*third/);
});
