/** Each measurement in pyerrors' JSON format, version 1.1: a `Corr` for each channel, tagged with its name. */
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { createGzip } from 'node:zlib';
import { Refusal } from '../../schemas/errors.js';
import { chainRows } from '../../stages/support/data/configurations.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import { mean } from '../../stages/support/statistics/resampling.js';
import { asFileName, stemOf } from '../files/names.js';
import { channelByTrajectory } from '../results/by-trajectory.js';
import { readMeasurements, requireComplete } from '../run/outcome/outputs.js';
import type { Study } from '../study/load.js';
import { VERSION } from '../version.js';
import { outputFolder } from './destination.js';
import { printPaths, type ExportedFile, type Exporter } from './exporter.js';

/** A `Corr` is real, so the imaginary parts have a file of their own. */
const SUFFIXES = ['', '.imaginary'];

/** pyerrors takes a bar to part an ensemble's name from its replica's. */
const withoutBars = (name: string) => name.replaceAll('|', '_');

/** A slice that imported data lack is a bare NaN, which JSON.stringify cannot write. */
const numbers = (values: number[]) => `[${values.join(',')}]`;

/** The means over all chains, and each configuration's fluctuation about them: w (x − ⟨x⟩) / w̄ if they are reweighted. */
function corrOf(data: Measurement, channel: string, part: number, ensemble: string): string {
  const samples = channelByTrajectory(data, channel).map((slices) => slices.map((pair) => pair[part]));
  const weights = data.weights ?? samples.map(() => 1);
  const meanWeight = mean(weights);
  const means = samples[0].map((_, t) => mean(samples.map((sample, row) => weights[row] * sample[t])) / meanWeight);
  const deltasOf = (row: number) => samples[row].map((x, t) => (weights[row] * (x - means[t])) / meanWeight);
  const chains = chainRows(data).map((rows) => {
    const name = data.replicas ? `${ensemble}|${withoutBars(data.replicas[rows[0]])}` : ensemble;
    const deltas = rows.map((row) => numbers([data.trajectories[row], ...deltasOf(row)]));
    return `{"name":${JSON.stringify(name)},"deltas":[\n${deltas.join(',\n')}]}`;
  });
  return (
    `{"type":"Corr","layout":"${data.T}, 1","tag":${JSON.stringify({ tag: [channel] })},${data.weights ? '"reweighted":true,' : ''}"value":${numbers(means)},\n` +
    `"data":[{"id":${JSON.stringify(ensemble)},"replica":[${chains.join(',\n')}]}]}`
  );
}

/** No more than one channel is held as text. */
function* piecesOf(data: Measurement, part: number, ensemble: string, digest: string): Generator<string> {
  // With this description, load_json_dict gives the channels by name, and load_json as a list.
  const OBSDICT = Object.fromEntries(data.channels.map((channel, k) => [channel, `DICTOBS${k}`]));
  const description = { OBSDICT, description: `${part ? 'imaginary' : 'real'} parts of the zedtwo artifact ${digest}` };
  const head = JSON.stringify({ program: `pyerrors-compatible zedtwo ${VERSION}`, version: '1.1', description });
  yield `${head.slice(0, -1)},"obsdata":[\n`;
  for (const [k, channel] of data.channels.entries()) yield (k ? ',\n' : '') + corrOf(data, channel, part, ensemble);
  yield ']}\n';
}

/**
 * The name of each measurement's ensemble. pyerrors correlates all that has one name, so an import's `ensemble` keeps
 * its own, and the study's ensemble takes the name of the study file unless an import has taken that.
 */
function ensembleNames(study: Study): (measurement: string) => string {
  const givenFor = (name: string) => {
    const { ensemble } = study.spec.measurements[name] as { ensemble?: unknown };
    return typeof ensemble === 'string' ? ensemble : undefined;
  };
  const given = new Set(Object.keys(study.spec.measurements).flatMap((name) => givenFor(name) ?? []));
  const names = new Map<string | undefined, string>();
  for (const ensemble of [...given, undefined]) {
    let name = withoutBars(ensemble ?? stemOf(study));
    while ([...names.values()].includes(name)) name += '_';
    names.set(ensemble, name);
  }
  return (measurement) => names.get(givenFor(measurement)) as string;
}

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const folder = outputFolder(session.study, 'pyerrors', out);
  const ensembleOf = ensembleNames(session.study);
  const files = Object.entries(await readMeasurements(session)).flatMap(([name, { value, digest }]): ExportedFile[] => {
    if (value.standIns) {
      console.error(`note: ${name} is left out, since it is a table of means and errors; --format csv has those`);
      return [];
    }
    const isComplex = value.values.some((x, k) => k % 2 === 1 && Math.abs(x) > 0);
    return SUFFIXES.slice(0, isComplex ? 2 : 1).map((suffix, part) => ({
      path: join(folder, `${asFileName(name)}${suffix}.json.gz`),
      content: () => Readable.from(piecesOf(value, part, ensembleOf(name), digest)).pipe(createGzip()),
    }));
  });
  if (files.length === 0) throw new Refusal(`${session.study.path}: no measurement has samples; use --format csv`);
  return { files, finish: printPaths };
};
