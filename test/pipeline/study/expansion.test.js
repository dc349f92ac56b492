/** Variables and loops, and what is said of mistakes in them. */
import test from 'ava';
import { toYaml, withoutVariables } from '../../../dist/pipeline/study/written-out.js';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { linkedStudies, titleOf } from '../../../dist/pipeline/study/linked.js';
import { loadStudy } from '../../../dist/pipeline/study/load.js';
import { inlineText } from '../../../dist/pipeline/study/typed.js';
import { readAssignments } from '../../../dist/pipeline/study/variables.js';
import { normals, upTo } from '../../support/chains.js';
import { createProject } from '../../support/cli.js';
import { load, plan, refusal } from '../../support/study.js';

const withSet = (t, text, ...words) =>
  loadStudy(createProject(t, { 'study.yaml': text }).path('study.yaml'), BUILT_IN, readAssignments(words));

test('a variable alone keeps its type, and within a text its digits', (t) => {
  const { spec } = load(
    t,
    `vars: { beta: 2.10, tag: 007, fit: [5, 8], file: b$beta.dat, bin: null }
title: $(beta)x costs $5, $betas and $m_\\pi$ from $(fit.0)
measurements: { data: { type: import, file: $file, ensemble: $tag } }
results: { m: { type: mass, of: data, range: $fit, bin: $bin }, c: { type: constant, value: $beta } }`,
  );
  t.is(spec.title, '2.10x costs $5, $betas and $m_\\pi$ from 5');
  t.is(spec.measurements.data.file, 'b2.10.dat');
  t.deepEqual([spec.results.m.range, spec.results.m.bin], [[5, 8], undefined]);
  t.like(spec.vars, { beta: 2.1 });
});

test('a loop takes every combination, of lists, ranges and mappings', (t) => {
  const { spec } = load(
    t,
    `vars: { groups: [{ name: a, masses: [0.10, 0.2] }, { name: b, masses: [] }, { name: c, masses: 0.3 }] }
quarks:
  $(g.name)$m: { for: { g: $groups, m: $(g.masses) }, mass: $m }
  for: { mass: 0.5 }
results:
  k$i_$j: { for: { i: 1-2, j: { from: 0, to: 4, step: 4 } }, type: constant, value: $i$j, error: 1 }
  mean: { type: pdg, of: [k2_0, { for: { j: [0, 4] }, each: k1_$j }] }`,
  );
  t.deepEqual(Object.keys(spec.quarks), ['a0.10', 'a0.2', 'c0.3', 'for']);
  t.deepEqual(spec.results.mean.of, ['k2_0', 'k1_0', 'k1_4']);
  t.deepEqual(Object.keys(spec.results), ['k1_0', 'k1_4', 'k2_0', 'k2_4', 'mean']);
});

test('--set replaces a variable, and those that use it follow', (t) => {
  const text = 'vars: { a: 1, b: x$a }\ntitle: $b';
  t.is(withSet(t, text, 'a=2', 'a = 0.50').spec.title, 'x0.50');
  t.is(withSet(t, text, 'b=p + q * x^2').spec.title, 'p + q * x^2');
  t.throws(() => withSet(t, text, 'B=1'), { message: /--set: in .*no variable "B"; did you mean b\?/ });
  for (const word of ['a', 'a=', '=1']) t.throws(() => withSet(t, text, word), { message: /expected NAME=VALUE/ });
  t.throws(() => withSet(t, text, 'a=[1, 2'), { message: /not valid YAML/ });
});

test('any value reads back from --set and from the expanded study as it was', (t) => {
  const next = normals('expansion');
  const pick = (items) => items[Math.floor(1e6 * Math.abs(next())) % items.length];
  const WORDS = [
    '0.10',
    '007',
    '1e-7',
    'true',
    'True',
    '"true"',
    '"12"',
    '"a: b"',
    '"#"',
    'π',
    '"it\'s"',
    '"{x}"',
    '7-9',
    '" "',
  ];
  const valueText = (depth) => {
    const members = upTo(depth > 0 ? pick([0, 1, 2, 3]) : 0, () => valueText(depth - 1));
    if (members.length === 0) return pick(WORDS);
    return pick([`[${members.join(', ')}]`, `{ ${members.map((one, k) => `k${k}: ${one}`).join(', ')} }`]);
  };
  for (let trial = 0; trial < 200; trial++) {
    const { x } = readAssignments([`x=${valueText(3)}`]);
    t.deepEqual(readAssignments([`x=${inlineText(x)}`]).x, x);
    t.deepEqual(readAssignments([`x=${toYaml(withoutVariables({ x }, 'study.yaml'))}`]).x, { x });
  }
});

const INNER = { 'inner.yaml': 'vars: { size: 1 }\nresults: { k: { type: constant, value: 1, error: $size } }' };
const constants = (entry) => `results:\n  ${entry}, type: constant, value: 1 }`;
const doubling = (twice) => `vars:\n  v0: abcdefgh\n${upTo(60, (k) => `  v${k + 1}: ${twice(`$v${k}`)}\n`).join('')}`;

for (const [name, [study, message]] of Object.entries({
  'a mistake in one repeat': [
    'title: x\nquarks:\n  q$n: { for: { n: [1, 2], m: [0.1] }, mass: 0.1, twist: [0, 0, $m] }\n  r$m: { for: { m: [0.1, heavy] }, mass: $m }',
    /^study\.yaml:4:42: quarks\.rheavy\.mass \(with m = heavy\): expected a number/,
  ],
  'a mistake in every repeat': [
    constants('k$n: { for: { n: 1-50 }, eror: 1'),
    /^.*:2:28: .*\(with n = 1; and 49 more\): unknown key[^\n]*$/,
  ],
  'a mistake in a later item of a list': [
    'results:\n  k: { type: constant, value: 1, error: 1 }\n  mean:\n    type: pdg\n    of:\n      - { for: { n: [] }, each: k }\n      - { for: { n: [k, z] }, each: $n }',
    /^study\.yaml:7:37: results\.mean\.of\[1\] \(with n = z\): there is no result "z"/,
  ],
  'a mistyped variable': [
    'vars: { mass: 0.1 }\nquarks: { l: { mass: $mas } }',
    /no variable "mas"; did you mean mass\?/,
  ],
  'a mistyped list': [
    `vars: { all: [1] }\n${constants('k$n: { for: { n: $al }')}`,
    /:3:20: .*no variable "al"; did you mean all/,
  ],
  'one name twice': [
    constants('k$n: { for: { n: [1, 2], m: [3, 4] }'),
    /with n = 1, m = 4\): two entries are named k1/,
  ],
  'a loop that is a list': [constants('k: { for: [1, 2]'), /for: expected a mapping of variables/],
  'a list within a text': ['vars: { fit: [5, 8] }\ntitle: from $fit', /\$fit is \[5, 8\].*\$\(fit\.0\)/],
  'a missing key': ['vars: { q: { name: l } }\ntitle: $(q.nmae)', /no key "nmae"; did you mean name/],
  'an underscore in a variable': ['vars: { m_l: 1 }', /:1:9: vars\.m_l: .*letters and digits/],
  'a name that a variable makes reserved': ['vars: { n: __proto__ }\nquarks: { $n: { mass: 1 } }', /reserved/],
  'an unknown variable in a variant': ['vars: { fit: 1 }\nvariants: { late: { fti: 2 } }', /:2:21: .*did you mean fit/],
  'an unknown variable in studies': [
    'studies: { A: { study: inner.yaml, vars: { siz: 2 } } }',
    /:1:44: .*did you mean size/,
  ],
  'a value that is wrong in another study': [
    'studies: { A: { study: inner.yaml, vars: { size: -1 } } }',
    /inner\.yaml:2:50: results\.k\.error \(in A, with size = -1\)/,
  ],
  'an unknown result of another study': [
    'studies: { A: { study: inner.yaml } }\nresults: { e: { type: expression, formula: 2 * A.K } }',
    /:2:50: .*in A, there is no result "K"; did you mean k/,
  ],
  'an unknown study': [
    'studies: { fine: { study: inner.yaml } }\nresults: { e: { type: expression, formula: fien.k } }',
    /no study or result "fien"; did you mean fine/,
  ],
  'a study that names itself': [
    'vars: { x: a }\nstudies: { A: { study: study.yaml, vars: { x: a$x } } }',
    /in a circle/,
  ],
  'an enormous loop': [constants('k$a_$b_$c: { for: { a: 1-9999, b: 1-9999, c: 1-9999 }'), /at most 20000 entries/],
  'a text that doubles': [doubling((use) => use + use), /passes the limit/],
  'a list that doubles': [doubling((use) => `[${use}, ${use}]`), /passes the limit/],
}))
  test(`${name} is refused`, (t) => t.regex(refusal(t, study, INNER), message));

test('a text that is nearly a variable draws a warning', (t) => {
  t.deepEqual(plan(t, 'vars: { name: A }\ntitle: $nme').warnings, ['title: $nme is left as text; did you mean $name?']);
  t.deepEqual(plan(t, 'title: $nme').warnings, []);
});

test('a project has one study for each file and set of values that it uses', (t) => {
  const study = `vars: { size: 1, other: 0 }
studies: { A: { study: inner.yaml, vars: { size: $size } }, same: { study: inner.yaml }, B: { study: inner.yaml, vars: { size: 3 } } }
variants: { wide: { size: 2 }, elsewhere: { other: 1 }, unused: { size: 9 } }
results: { s: { type: systematic, of: A.k, variants: [wide, elsewhere] } }`;
  t.deepEqual(linkedStudies(load(t, study, INNER)).map(titleOf), [
    undefined,
    'A',
    'B',
    'variant wide',
    'variant elsewhere',
    'A, variant wide',
  ]);
});
