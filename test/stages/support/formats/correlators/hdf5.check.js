/** HDF5 files that h5py writes: data that lie elsewhere, and types of every kind. */
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import test from 'ava';
import { hadronsFile } from '../../../../../dist/stages/support/formats/correlators/hadrons.js';
import { createProject } from '../../../../support/cli.js';
import { read, refuses } from '../../../../support/correlator-files.js';

const ROWS = [
  [90, 40, 20, 41],
  [91, 42, 21, 40],
  [93, 39, 22, 43],
];

/** Runs the script, in which `new(name)` opens a file. Gives a function that returns the bytes of a file by that name. */
function written(t, script, files) {
  const project = createProject(t, files);
  const start = `import h5py, os, numpy as np
data = np.array(${JSON.stringify(ROWS)}, dtype=float)
new = lambda name: h5py.File(name + '.h5', 'w')`;
  execFileSync('/usr/bin/python3', ['-c', start + script], { cwd: project.folder });
  return (name) => readFileSync(project.path(`${name}.h5`));
}

test('data in another file are refused by name, though that file is there', (t) => {
  const file = written(
    t,
    `
part = os.path.abspath('part.h5')
with new('part') as f: f['g/c'], f['cfgs'] = data, [1, 2, 3]
def virtual(f, name, source, maxshape=None):
    layout = h5py.VirtualLayout(data.shape, float, maxshape)
    layout[:] = h5py.VirtualSource(source, 'g/c', data.shape)
    f.create_virtual_dataset(name, layout)
with new('virtual') as f: virtual(f, 'c', part)
with new('own') as f: virtual(f, 'c', '.')
with new('storage') as f: f.create_dataset('c', data=data, external=[(os.path.abspath('raw.bin'), 0, data.nbytes)])
with new('link') as f: f['c'] = h5py.ExternalLink(part, 'g/c')
with new('group') as f: f['g'] = h5py.ExternalLink(part, 'g')
with new('soft') as f: f['a'], f['g'] = h5py.SoftLink('/g/c'), h5py.ExternalLink(part, 'g')
with new('numbers') as f: f['c'], f['cfgs'] = data, h5py.ExternalLink(part, 'cfgs')
with new('beside') as f:
    f['c'], f['d'] = data, h5py.ExternalLink(part, 'g/c')
with new('inner') as f: f['data/c'], f['c'] = data, h5py.SoftLink('/data/c')`,
  );
  const cases = [
    ['virtual', /^"c" is a virtual dataset, whose data lie in another file, ".*part.h5"/],
    ['own', /^"c" is a virtual dataset; import/],
    ['storage', /external storage, whose data lie in another file, "raw.bin"/],
    ['link', /^"c" is an external link, .*part.h5/],
    ['link', /^"c" is an external link/, 'c'],
    ['group', /^"g" is an external link/, 'g/c'],
    ['soft', /^"a" is a link to "\/g\/c", which is not in this file/, 'a'],
    ['numbers', /^"cfgs" is an external link/, 'c'],
  ];
  for (const [name, message, tag] of cases) refuses(t, file(name), message, tag && { tag: [tag] });
  t.regex(read(file('beside')).warnings.join(), /"d" is an external link.* left out/);
  for (const name of ['beside', 'inner']) t.like(read(file(name), { tag: ['c'] }), { rows: ROWS, warnings: [] });
});

test('every type is read rightly, or is named', (t) => {
  const file = written(
    t,
    `
def record(*fields):
    values = np.zeros(data.shape, list(fields))
    values[fields[0][0]] = data
    return values
types = dict(
    u1=data.astype('u1'), i2=data.astype('>i2'), i8=data.astype('i8'), f4=data.astype('>f4'), c8=data.astype('>c8'),
    padded=record(('re', 'f4'), ('note', 'S3'), ('im', 'f8')),
    half=data.astype('f2'), long=data.astype(np.longdouble), text=data.astype('S4'), truth=data > 0,
    fields=record(('mean', 'f8'), ('error', 'f8')), mixed=record(('re', '>f8'), ('im', '<f8')))
for name, values in types.items():
    with new(name) as f: f['c'] = values
with new('array') as f: f.create_dataset('c', (3,), ('>f8', (4,)))[...] = data
with new('ragged') as f: f.create_dataset('c', (3,), h5py.vlen_dtype(float))[0] = data[0]
with new('beside') as f: f['c'], f['d'] = data, types['half']
with new('lzf') as f: f.create_dataset('c', data=np.ones((99, 8)), compression='lzf')`,
  );
  for (const name of ['u1', 'i2', 'i8', 'f4', 'c8', 'padded', 'array']) t.deepEqual(read(file(name)).rows, ROWS, name);
  const unread = {
    half: 'floating-point numbers of 16 bits',
    long: 'floating-point numbers of 128 bits',
    text: 'text',
    truth: 'an enumeration',
    fields: 'records with the fields "mean", "error"',
    mixed: 'records .* mixed byte order',
    ragged: 'lists of variable length',
  };
  for (const [name, type] of Object.entries(unread)) {
    for (const options of [{}, { tag: ['c'] }])
      refuses(t, file(name), new RegExp(`^"c" has a type that is not read \\(${type}`), options);
  }
  t.regex(read(file('beside')).warnings.join(), /"d" has a type that is not read.* left out/);
  refuses(t, file('lzf'), /compressed by a plug-in/);
});

test("a vector of up to six entries is an attribute, as Grid's reader expects, and is read back", (t) => {
  const numbers = (length) => Array.from({ length }, (_, k) => k + 1);
  const fileOf = (T) =>
    hadronsFile(
      [{ sink: 'Gamma5', source: 'Gamma5', values: Float64Array.from(numbers(2 * T)) }],
      {},
      {
        module: 'flow',
        series: [{ description: 'Flow time', data: numbers(T) }],
      },
    );
  written(
    t,
    `
for T in (6, 7):
    f = h5py.File(f'{T}.h5')
    for path, name, step in (('meson/meson_0', 'corr', 2), ('flow/flow_0', 'data', 1)):
        group = f[path]
        assert (name in group.attrs, name in group) == (T == 6, T == 7)
        values = group.attrs[name] if T == 6 else group[name][:]
        assert values.shape == (T,) and values.view(float).tolist() == list(range(1, step * T + 1))`,
    { '6.h5': fileOf(6), '7.h5': fileOf(7) },
  );
  for (const tag of [undefined, ['pseudoscalar'], ['meson/meson_0']])
    t.like(read(fileOf(6), { tag }), { rows: [[1, 3, 5, 7, 9, 11]], imaginary: [[2, 4, 6, 8, 10, 12]] });
});
