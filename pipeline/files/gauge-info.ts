/** A gauge file as the `gauge` commands open and show it. */
import type { Lattice } from '../../schemas/lattice.js';
import { readGaugeFile, type GaugeFile, type GaugeInfo } from '../../stages/support/formats/gauge/read.js';
import { formatLattice } from '../../stages/support/lattice/geometry.js';
import { withInputFile } from './input-file.js';

/** Reads and verifies the file, and prints its warnings. */
export function openGauge(path: string, lattice?: Lattice): GaugeFile {
  const gauge = withInputFile(path, (file) => readGaugeFile(file, lattice));
  for (const warning of gauge.info.warnings) console.error(`warning: ${path}: ${warning}`);
  return gauge;
}

const FORMAT_NAMES = {
  nersc: 'NERSC',
  ildg: 'ILDG',
  scidac: 'SciDAC',
  milc: 'MILC',
  openqcd: 'openQCD',
  ddalphaamg: 'DDalphaAMG',
};

const BOUNDARIES = {
  periodic: 'periodic',
  antiperiodic: 'a fermion sign is folded into the last time links; a study or a conversion removes it',
  open: 'open: the last time links are zero, so a study cannot use this configuration',
};

const real = (value: number) => value.toFixed(10);
const complex = ([re, im]: [number, number]) => `${real(re)} ${im < 0 ? '-' : '+'} ${real(Math.abs(im))} i`;

export function describeGauge(info: GaugeInfo): string {
  const { signRemoved } = info;
  const storage = `${info.precision}-bit ${info.byteOrder}-endian, ${info.rows} rows${info.gzipped ? ', gzipped' : ''}`;
  const checksums = info.checksums.map(({ type, value }) => `${type} ${value}, verified`);
  const unsigned = (text: string) => ` as stored, ${text} without the sign`;
  const lines = [
    ['format', `${FORMAT_NAMES[info.format]} (${storage})`],
    ['lattice', formatLattice(info.lattice)],
    ['checksum', checksums.join('; ') || 'none: the file has no checksum'],
    ['plaquette', real(info.plaquette)],
    ...Object.entries(info.plaquetteByPlane).map(([plane, value]) => [`  ${plane}`, real(value)]),
    ['link trace', real(info.linkTrace) + (signRemoved ? unsigned(real(signRemoved.linkTrace)) : '')],
    ['Polyakov loop', complex(info.polyakovLoop) + (signRemoved ? unsigned(complex(signRemoved.polyakovLoop)) : '')],
    ['unitarity', `within ${info.unitarity.toExponential(1)} of SU(3)`],
    ['time boundary', BOUNDARIES[info.timeBoundary]],
  ];
  return lines.map(([name, value]) => `${name.padEnd(15)}${value}`).join('\n');
}
