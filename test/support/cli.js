/** Runs the real command in a temporary project. */
import { spawn } from 'node:child_process';
import { mkdirSync, mkdtempSync, readFileSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { stringify } from 'yaml';

export const program = fileURLToPath(new URL('../../dist/pipeline/cli/main.js', import.meta.url));

/** The user's settings must not reach a test. ZEDTWO_CORES does, so that any test can be run as on a larger machine. */
const inherited = Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^ZEDTWO_(?!CORES$)/.test(name)));

/** A folder that is deleted when the test ends. */
export function temporaryFolder(t) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'zedtwo-test-')));
  t.teardown(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  return folder;
}

/**
 * A temporary project holding `files`: text, bytes, or an object that is written as YAML. Commands run in its folder.
 *
 *     const project = createProject(t, { 'study.yaml': { ensemble: … } });
 *     const { status, stdout, stderr } = await project.zedtwo('plan', 'study.yaml');
 *     const { stages, results } = await project.json('run', 'study.yaml');
 */
export function createProject(t, files = {}) {
  const folder = temporaryFolder(t);
  const path = (...parts) => join(folder, ...parts);

  function write(name, content) {
    mkdirSync(dirname(path(name)), { recursive: true });
    const plain = typeof content === 'string' || ArrayBuffer.isView(content);
    writeFileSync(path(name), plain ? content : stringify(content, { aliasDuplicateObjects: false }));
  }

  /** Starts a command. `options` are those of `spawn`, and `through`: a command to run it with. */
  function start(words, { env, through = [], ...options } = {}) {
    const [command, ...rest] = [...through, process.execPath, program, ...words.map(String)];
    const child = spawn(command, rest, { cwd: folder, env: { ...inherited, ...env }, ...options });
    const text = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (more) => (text[name] += more));
    const done = new Promise((resolve, reject) => {
      child.on('error', reject).on('close', (status, signal) => resolve({ status, signal, ...text }));
    });
    return { child, done };
  }

  const zedtwo = (...words) => start(words).done;

  /** Adds --json, insists on exit status 0, and parses what was printed. */
  async function json(...words) {
    const { status, stdout, stderr } = await zedtwo(...words, '--json');
    if (status !== 0) throw new Error(`zedtwo ${words.join(' ')} exited with ${status}:\n${stderr}`);
    return JSON.parse(stdout);
  }

  for (const [name, content] of Object.entries(files)) write(name, content);
  return { folder, path, write, read: (name) => readFileSync(path(name), 'utf8'), start, zedtwo, json };
}

/** How many of each stage ran, from `run --json`, leaving out those that did nothing. */
export const ran = ({ stages }) =>
  Object.fromEntries(Object.entries(stages).flatMap(([name, counts]) => (counts.ran ? [[name, counts.ran]] : [])));
