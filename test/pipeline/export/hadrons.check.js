/** HDF5 in and out, held against h5py. */
import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { createProject } from '../../support/cli.js';

const shared = (name) => fileURLToPath(new URL(`../../../../shared/${name}`, import.meta.url));

/** Debian's python3-h5py belongs to the system's interpreter. */
const python = ({ folder }, script) =>
  execFileSync('/usr/bin/python3', ['-c', `import h5py, json, numpy as np\n${script}`], {
    cwd: folder,
    encoding: 'utf8',
  });

test('h5py reads the Hadrons export as analysis scripts do', async (t) => {
  const project = createProject(t, {
    'study.yaml': {
      ensemble: { files: shared('gauge/milc_32be_milc_4x4x4x8') },
      action: { ls: 4, m5: 1.8 },
      quarks: { l: { mass: 0.3 } },
      sources: { point: { type: 'Point', origins: [[0, 0, 0, 0]] } },
      measurements: {
        pion: {
          type: 'meson',
          source: 'point',
          quarks: ['l', 'l'],
          channels: ['GammaTGamma5/Gamma5', 'pseudoscalar', 'Gamma5/Gamma5'],
        },
      },
    },
  });
  await project.json('run', 'study.yaml');
  t.like(await project.zedtwo('export', 'study.yaml', '--format', 'hadrons', '--out', 'out'), { status: 0 });
  const script = `
mesons = h5py.File('out/pion.0.h5')['meson']
assert list(mesons.attrs) == ['_Grid_vector_size'] and mesons.attrs['_Grid_vector_size'].tolist() == [len(mesons)]
found = {}
for name, group in mesons.items():
    assert all(value.shape == (1,) and value.dtype.kind == 'S' for value in group.attrs.values())
    assert list(group) == ['corr'] and group['corr'].dtype == np.dtype([('re', '<f8'), ('im', '<f8')])
    found[name] = {key: value[0].decode() for key, value in group.attrs.items()}
    found[name]['corr'] = [[z.real, z.imag] for z in group['corr'][:].view('complex')]
print(json.dumps(found))`;
  const { channels } = (await project.json('export', 'study.yaml')).measurements.pion;
  t.deepEqual(JSON.parse(python(project, script)), {
    meson_0: { gamma_snk: 'Gamma5', gamma_src: 'Gamma5', corr: channels.pseudoscalar[0] },
    meson_1: { gamma_snk: 'GammaTGamma5', gamma_src: 'Gamma5', corr: channels['GammaTGamma5/Gamma5'][0] },
  });
});

test('the same correlators give one artifact from tagged text and from HDF5, however h5py stores them', async (t) => {
  const files = [
    shared('correlators/etas.data'),
    shared('correlators/etas-Ds.h5'),
    'big.h5',
    'complex.h5',
    'packed.h5',
  ];
  const measurements = Object.fromEntries(files.map((file, k) => [`m${k}`, { type: 'import', file, tag: 'etas' }]));
  const project = createProject(t, {
    'study.yaml': { measurements },
    'linked.yaml': { measurements: { m: { type: 'import', file: 'linked.h5', tag: 'etas' } } },
  });
  python(
    project,
    `
data = h5py.File(${JSON.stringify(files[1])})['etas'][:]
with h5py.File('big.h5', 'w', userblock_size=512) as file: file['etas'] = data.astype('>f8')
with h5py.File('complex.h5', 'w') as file: file['etas'], file['configs'] = data[::-1] + 0j, np.arange(225)[::-1]
with h5py.File('packed.h5', 'w') as file: file.create_dataset('etas', data=data, compression='gzip', shuffle=True)
with h5py.File('linked.h5', 'w') as file: file['etas'] = h5py.ExternalLink(${JSON.stringify(files[1])}, 'etas')`,
  );
  const artifacts = Object.values((await project.json('run', 'study.yaml')).measurements).map(
    ({ artifact }) => artifact,
  );
  t.deepEqual(artifacts, Array(files.length).fill(artifacts[0]));
  t.is((await project.zedtwo('run', 'linked.yaml')).status, 2);
});
