import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync } from 'node:fs';
import test from 'ava';
import { appendEvent, JournalReader } from '../../../dist/pipeline/slurm/state/journal.js';
import { loadProfile, parseMebibytes, parseMinutes } from '../../../dist/pipeline/slurm/site/profile.js';
import { causeInLog } from '../../../dist/pipeline/slurm/rounds/retries.js';
import { isLive, parseQueue } from '../../../dist/pipeline/slurm/site/scheduler.js';
import { shellQuote } from '../../../dist/schemas/text.js';
import { createProject } from '../../support/cli.js';
import { seeded } from '../../support/gauge-files.js';
import { smallStudy } from '../../support/study.js';

const profileOf = (t, text) => loadProfile(createProject(t, { 'site.yaml': text }).path('site.yaml'));

test('times and sizes are read as sbatch reads them', (t) => {
  const times = {
    90: 90,
    '1:30': 2,
    '12:00:00': 720,
    '2-0': 2880,
    '1-2:03': 1563,
    '1-0:0:01': 1441,
    '1.5h': 90,
    '2 days': 2880,
  };
  for (const [text, minutes] of Object.entries(times)) t.is(parseMinutes(text), minutes, text);
  for (const text of ['', 'infinite', '1:2:3:4', '-5', '1.5']) t.is(parseMinutes(text), undefined, text);
  t.deepEqual(['4000', '8G', '1.5 GiB', '1tb', '8,5G'].map(parseMebibytes), [4000, 8192, 1536, 2 ** 20, undefined]);
});

test('a profile keeps what was typed, however it was saved', (t) => {
  const text = 'account: 0042\r\ntime: 12:00:00\r\nqos:\r\nsetup: |\r\n  module load gcc\r\n  export A="$B"\r\n';
  const expected = { account: '0042', time: 720, setup: ['module load gcc\nexport A="$B"\n'], retries: 3 };
  t.like(profileOf(t, text), expected);
  t.like(profileOf(t, Buffer.from(`\ufeff${text}`, 'utf16le')), expected);
  const memories = ['0', '0G', 'none', 'None', 'false'].map((text) => profileOf(t, `memory: ${text}`).memory);
  t.deepEqual(memories, [0, 0, 'none', 'none', 'none']);
  t.like(profileOf(t, '# nothing yet\n'), { options: [], poll: 60 });
});

test('a wrong profile is refused with its line', (t) => {
  const wrong = {
    'partiton: cpu': /site\.yaml:1:1: partiton: unknown key.*partition/,
    'cores: 4\nmemory: 8': /site\.yaml:2:9: memory: .*with its unit/,
    'time: soon': /time: expected a time/,
    'account: "a\\n#SBATCH --wrap=x"': /account: must be one line/,
    'options: [--arr=1-5]': /sets this option itself/,
    'options: -C avx512': /one long option/,
    '- cpu': /a profile is a mapping/,
  };
  for (const [text, message] of Object.entries(wrong)) t.throws(() => profileOf(t, text), { name: 'Refusal', message });
  t.throws(() => loadProfile('absent.yaml'), { name: 'Refusal', message: /no such file.*a profile to copy/ });
  t.throws(() => loadProfile('.'), { name: 'Refusal', message: /a folder; name a profile/ });
});

test('any word comes out of the shell as it went in', (t) => {
  const random = seeded(3);
  const parts = [...' \t\n\'"\\%#;&|*?~!{}=é', '$(false)', '`false`', '$HOME', 'a', '-'];
  const words = Array.from({ length: 300 }, (_, k) =>
    Array.from({ length: k % 7 }, () => parts[Math.floor(parts.length * random())]).join(''),
  );
  const { stdout } = spawnSync('/bin/sh', ['-c', `printf '%s\\0' ${words.map(shellQuote).join(' ')}`], {
    encoding: 'utf8',
  });
  t.deepEqual(stdout.split('\0').slice(0, -1), words);
});

test("Slurm's answers are understood", (t) => {
  const jobs = parseQueue(
    'CLUSTER: a\n7_3|z|RUNNING|None\n7_[4-9%2]|z|PENDING|JobArrayTaskLimit\n8|z|TIMEOUT|TimeLimit\n9|z|NEW_STATE|\n',
  );
  t.deepEqual(
    jobs.map((job) => `${job.array} ${isLive(job)}`),
    ['7 true', '7 true', '8 false', '9 true'],
  );

  t.is(causeInLog('error: *** JOB 5 ON n1 CANCELLED AT 2026-01-01T00:00:00 DUE TO TIME LIMIT ***'), 'TIMEOUT');
  t.is(causeInLog('error: Detected 1 oom_kill event in StepId=5.batch.'), 'OUT_OF_MEMORY');
  t.is(causeInLog('invert, trajectory 5: 2 s'), undefined);
});

test('a journal gives each whole line once, and passes over one that was cut off', (t) => {
  const path = createProject(t).path('0.jsonl');
  const reader = new JournalReader(path);
  t.deepEqual(reader.read(), []);
  appendFileSync(path, '{"is":"said","message":"é"}\n{"is":');
  t.deepEqual(reader.read(), [{ is: 'said', message: 'é' }]);
  appendFileSync(path, '"began"}\n{"is":"ra');
  appendEvent(path, { is: 'ended' });
  t.deepEqual(reader.read(), [{ is: 'began' }, { is: 'ended' }]);
});

test('with no sbatch a run is refused, and a dry run still prints its scripts; neither makes a store', async (t) => {
  const project = createProject(t, {
    'study.yaml': smallStudy({ ensemble: { unit: { lattice: [4, 4, 4, 8], count: 30 } } }),
    'zedtwo/slurm.yaml': {
      partition: 'cpu',
      account: 'a "b"',
      qos: 'q',
      time: '2h',
      memory: '3G',
      maxRunning: 4,
      setup: 'module load gcc',
    },
  });
  const env = { PATH: project.path('nothing'), XDG_CONFIG_HOME: project.folder };
  const run = (...more) => project.start(['run', 'study.yaml', '--executor', 'slurm', ...more], { env }).done;
  const [refused, dry] = await Promise.all([run(), run('--dry-run', '--store', '50% $(x)')]);
  t.is(refused.status, 2);
  t.regex(refused.stderr, /^there is no sbatch on the PATH.*\n$/);
  const lines = dry.stdout.split('\n');
  for (const option of ['partition=cpu', 'account="a \\"b\\""', 'qos=q', 'time=120', 'mem=3072M', 'array=0-29%4'])
    t.true(lines.includes(`#SBATCH --${option}`), option);
  t.true(lines.includes('module load gcc'));
  t.regex(dry.stdout, /--output=".*\/50%% \$\(x\)\/slurm\/.*%a\.log"$/m);
  t.false(existsSync(project.path('.zedtwo')) || existsSync(project.path('50% $(x)')));
});
