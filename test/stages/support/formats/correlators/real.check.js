import { readFileSync } from 'node:fs';
import test from 'ava';
import { count, read } from '../../../../support/correlator-files.js';

const shared = (name) => readFileSync(new URL(`../../../../../../shared/correlators/${name}`, import.meta.url));

const tmlqcd = count(10, (k) => `tmlqcd/onlinemeas.${String(2 * k).padStart(6, '0')}`);

/** The files, a tag, the samples and T, and [sample, t, re] as Python's own parsers read them. */
const FILES = {
  MILC: [['milc/ks_spectrum_hisq.corrfile'], 'PION_PS_C_C_d_d_m0.05_m0.05_p000', 1, 8, [0, 1, 31.85055]],
  Chroma: [['chroma/hadspec.dat.xml.gz'], 'Shell_Shell/gamma15/p0_0_0', 1, 8, [0, 7, 0.0381603209598325]],
  pyerrors: [['pyerrors/correlator_test.json.gz'], 'correlator', 6, 96, [5, 10, 324.1402572323062]],
  tmLQCD: [tmlqcd, 'PA', 10, 48, [9, 25, -2.31751e-10]],
  NumPy: [['npy/correlators_free_8c16_m1.0.npy'], 'pion', 4, 16, [3, 15, 0.0139878722815319]],
  HDF5: [['hdf5/etas-pairs.h5'], 'etas', 12, 64, [5, 20, 1.19345e-5]],
};

for (const [name, [files, tag, samples, T, [sample, slice, value]]] of Object.entries(FILES)) {
  test(`a real file of ${name} is read, with no warning`, (t) => {
    const options = files.length > 1 ? { numbered: [...files.keys()] } : {};
    t.deepEqual(read(files.map(shared), options).warnings, []);
    const { rows } = read(files.map(shared), { ...options, tag: [tag] });
    t.deepEqual([rows.length, rows[0].length], [samples, T]);
    t.true(Math.abs(rows[sample][slice] / value - 1) < 1e-12);
  });
}
