import { homedir } from 'node:os';
import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { loadStudy } from '../../../dist/pipeline/study/load.js';
import { planStudy } from '../../../dist/pipeline/plan/study.js';
import { deriveKey, RandomStream } from '../../../dist/stages/support/lattice/random.js';
import { createProject } from '../../support/cli.js';
import { load, refusal } from '../../support/study.js';

const NO_RETRIES = `title: Mesons
ensemble:
  unit: { lattice: [16, 16, 16, 32], count: 20 }
  trajectories: [8, 10]
action:
  ls: 16
  m5: 1.8
solver: { tolerance: 1.0e-7 }
quarks:
  l: { mass: 0.04 }
sources:
  noise: { type: Z2SEMWall, times: [0, 2, 4] }
measurements:
  pion: { type: meson, source: noise, quarks: [l, l], channels: [pseudoscalar, GammaTGamma5/Gamma5] }
`;
const RESULTS = 'results:\n  mPi: { type: mass, of: pion, range: [11, 16] }\n';

const edit = (from, to, text = NO_RETRIES) => {
  if (!text.includes(from)) throw new Error(`the study has no ${from}`);
  return text.replace(from, to);
};
const utf16 = (text) => Buffer.from(text, 'utf16le');

const SAME = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'UTF-16 LE': (text) => utf16(`\ufeff${text}`),
  'UTF-16 BE with no mark': (text) => utf16(text).swap16(),
  'a Latin-1 comment': (text) => Buffer.from(`# Möbius, 16³\n${text}`, 'latin1'),
  'tabs for indentation': (text) => text.replaceAll('\n  ', '\n\t'),
  'tabs after colons': (text) => text.replaceAll(': ', ':\t'),
  'no-break spaces': (text) => text.replaceAll(' ', '\u00a0'),
  'blank and comment lines': (text) => text.replaceAll('\n', '  # note\n\n# more\n'),
  'a Fortran exponent': (text) => edit('1.0e-7', '1.0D-07', text),
  'an exponent with no point': (text) => edit('1.0e-7', '1e-7', text),
  'a quoted number': (text) => edit('0.04', '"4e-2"', text),
  'other letter case': (text) =>
    text.replace(/Z2SEMWall|GammaTGamma5/g, (word) => word.toLowerCase()).replace('type: meson', 'type: MESON'),
  'a lattice with crosses': (text) => edit('[16, 16, 16, 32]', '16x16x16x32', text),
  'a range with a hyphen': (text) => edit('[11, 16]', '11-16', text),
  'padded trajectories': (text) => edit('[8, 10]', '[0010, 0008]', text),
  'a progression': (text) => edit('[0, 2, 4]', '{ from: 0, to: 5, step: 2 }', text),
  'defaults written out': (text) => edit('m5: 1.8', 'm5: 1.8\n  b: 1.0\n  c: -0', text),
  'an empty section': (text) => `${text}binning:\n  # size: 8\n`,
};

for (const [name, change] of Object.entries(SAME)) {
  test(`a study with ${name} is the same study`, (t) => {
    t.deepEqual(load(t, change(NO_RETRIES + RESULTS)).spec, load(t, NO_RETRIES + RESULTS).spec);
  });
}

test('a checked study, written as JSON, is the same study', (t) => {
  const { spec } = load(t, NO_RETRIES + RESULTS);
  t.deepEqual(load(t, JSON.stringify(spec, null, '\t')).spec, spec);
  t.like(spec, { action: { b: 1, c: 0 }, gaugeFix: { tolerance: 1e-14 }, solver: { maxIterations: 20000 } });
});

test('a Latin-1 comment does not garble the rest of a UTF-8 file', (t) => {
  t.is(load(t, Buffer.concat([Buffer.from('title: π\n'), Buffer.from('# Möbius\n', 'latin1')])).spec.title, 'π');
});

test('a leading ~ is the home folder', (t) => {
  t.deepEqual(load(t, 'ensemble:\n  files: ~/lat.{trajectory}').spec.ensemble.files, [`${homedir()}/lat.{trajectory}`]);
});

test('names that look like numbers stay as typed', (t) => {
  const { spec } = load(t, edit('  l:', '  0.040:', edit('[l, l]', '[0.040, 0.040]')));
  t.deepEqual(spec.measurements.pion.quarks, ['0.040', '0.040']);
});

const bk = (keys) => `${NO_RETRIES}  mixing: { type: bk, source: noise, quarks: [l, l], ${keys} }\n`;
const threePoint = (separation) =>
  `${NO_RETRIES}  kl3: { type: three-point, source: noise, initial: l, final: l, spectator: l, separation: ${separation} }\n`;
const point = (origin) => edit('Z2SEMWall, times: [0, 2, 4]', `Point, origins: [${origin}]`);

// prettier-ignore
const REFUSED = {
  'a mistyped key': [edit('tolerance', 'tolerence'), /^study.yaml:8:11: solver.tolerence: unknown key; did you mean tolerance\? Allowed: tolerance, maxIterations, storage, deflation$/],
  'a mistyped type': [edit('Z2SEMWall', 'Z2SEMWal'), /^study.yaml:12:18: sources.noise.type: .*did you mean Z2SEMWall\? Allowed: Point, .*GFWall$/],
  'a mistyped gamma': [edit('GammaTGamma5', 'GamaTGamma5'), /^study.yaml:14:80: .*channels\[1\]: .*did you mean GammaTGamma5\/Gamma5\? Allowed: .*SigmaZT$/],
  'an unknown quark': [edit('[l, l]', '[l, ll]'), /^study.yaml:14:51: .*no quark "ll"; did you mean l\?/],
  'a quark named as a built-in property': [edit('[l, l]', '[l, constructor]'), /no quark "constructor"/],
  'an unknown source': [edit('source: noise', 'source: nose'), /no source "nose"; did you mean noise\?/],
  'a key given twice': [edit('ls: 16', 'ls: 16\n  ls: 8'), /^study.yaml:7:3: action.ls: .*twice, here and on line 6/],
  'a missing key': [edit('  m5: 1.8\n', ''), /^study.yaml:5:1: action.m5: missing/],
  'an odd Ls': [edit('ls: 16', 'ls: 15'), /action.ls: must be even, but is 15/],
  'c above b': [edit('ls: 16', 'ls: 16\n  c: 1.5'), /^study.yaml:7:6: action.c: must not be greater than b/],
  'a decimal comma': [edit('1.8', '1,8'), /action.m5: .*decimal point/],
  'a decimal comma in braces': [edit('0.04', '0,04'), /decimal comma/],
  'NaN': [edit('0.04', '.nan'), /quarks.l.mass: expected a number/],
  'an odd extent': [edit('16, 32', '16, 33'), /lattice: every extent must be even/],
  'a generated extent of 2': [edit('unit: { lattice: [16,', 'generate: { action: wilson, beta: 6, lattice: [2,'), /from 4 to/],
  'two kinds of ensemble': [edit('  unit', '  files: a\n  unit'), /only one of files and unit/],
  'a trajectory beyond the count': [edit('[8, 10]', '[8, 20]'), /^study.yaml:4:17: .*no configuration 20/],
  'a trajectory off the grid of the shift': [edit('  unit', '  shift: { every: 4 }\n  unit'), /ensemble.shift: trajectory 10 is not/],
  'a wall listed twice': [edit('[0, 2, 4]', '[0, 2, 0]'), /0 is listed twice/],
  'a wall outside the lattice': [edit('[0, 2, 4]', '[0, 32]'), /^study.yaml:12:36: sources.noise.times: 32 is outside the lattice, whose time slices are 0 to 31$/],
  'a point outside the lattice': [point('[0, 16, 0, 0]'), /origins: \[0, 16, 0, 0\] is outside/],
  'a negative origin': [point('[0, 0, -1, 0]'), /is outside the lattice/],
  'a vector on Z2PSWall': [edit('Z2SEMWall', 'Z2PSWall', edit('pseudoscalar', 'vector')), /vector needs explicit spin.*use Z2SEMWall/],
  'an axial source on Z2PSGFWall': [edit('Z2SEMWall', 'Z2PSGFWall', edit('pseudoscalar', 'Gamma5/GammaTGamma5')), /use Z2SEMGFWall/],
  'a wall with momentum': [edit('[l, l]', '[l, l], momentum: [1, 0, 0]'), /momentum: .*give a quark a twist/],
  'two walls that are three': [bk('method: two-wall'), /exactly two walls, but sources.noise.times has 3/],
  'distinct pairs of one hit': [bk('hitPairs: distinct'), /at least two hits/],
  'B_K from a point': [edit('type: meson', 'type: bk', point('[0, 0, 0, 0]')).replace(/, channels.*\]/, ''), /B_K needs a wall/],
  'a separation of T': [threePoint(32), /separation: 32 is outside the lattice; give 1 to 31/],
  'a separation of 0': [threePoint(0), /separation: must be greater than 0/],
  'no ensemble': [NO_RETRIES.replace(/ensemble:.*(?=action)/s, ''), /ensemble: missing/],
  'a billion pairs of hits': [edit('[0, 2, 4]', '[0], hits: 30000', bk('hitPairs: distinct')).replace(/ {2}pion.*\n/, ''), /passes the limit/],
  'broken YAML': [edit('[l, l]', '[l, l'), /^study.yaml:14:\d+: not valid YAML/],
  'an unquoted pattern in braces': ['ensemble: { files: lat.{trajectory} }', /in quotes/],
  'a Markdown fence': [`\`\`\`yaml\n${NO_RETRIES}\`\`\`\n`, /^study.yaml:1:1: a Markdown fence/],
  'no text': ['', /this file is empty/],
  'binary data': [Buffer.from([1, 0, 0, 0, 200, 3, 0, 0, 9, 9, 9, 9]), /not a text file/],
  'more than 1 MB': [`${NO_RETRIES}#${'x'.repeat(1e6)}`, /limit of 1 MB/],
  'an alias of itself': ['quarks: &a { l: *a }', /passes the limit/],
};

for (const [name, [study, message]] of Object.entries(REFUSED)) {
  test(`a study with ${name} is refused`, (t) => t.regex(refusal(t, study), message));
}

test('every problem is listed at once, in the order of the file', (t) => {
  const lines = refusal(t, edit('[0, 2, 4]', '[40]', edit('title', 'titel', edit('0.04', 'heavy')))).split('\n');
  t.deepEqual(
    lines.map((line) => line.split(':')[1]),
    ['1', '10', '12'],
  );
});

test('a damaged study is planned or refused, and never crashes', (t) => {
  const random = new RandomStream(deriveKey('damaged studies'));
  const project = createProject(t);
  const pieces = [
    '',
    '[',
    '{',
    '}',
    ':',
    '\n',
    '\t',
    '- ',
    '*a',
    '&a ',
    '!x ',
    '<<: ',
    '~',
    '"',
    '-1',
    '1e99',
    'null',
    '[]',
    '{}',
    '? ',
  ];
  const text = threePoint(3) + bk('method: single-wall').slice(NO_RETRIES.length) + RESULTS;
  const tokens = text.match(/[\w.-]+|[^]/g);
  const outcomes = new Set();
  for (let round = 0; round < 300; round++) {
    const damaged = [...tokens];
    for (let k = 0; k <= round % 2; k++) damaged[random.word() % tokens.length] = pieces[random.word() % pieces.length];
    project.write('study.yaml', damaged.join(''));
    try {
      planStudy(loadStudy(project.path('study.yaml'), BUILT_IN));
    } catch (error) {
      outcomes.add(error.name === 'Refusal' && /study\.yaml:\d+:\d+: /.test(error.message) ? 'refused' : error.stack);
    }
  }
  t.deepEqual([...outcomes], ['refused']);
});
