/**
 * Writes `<measurement>.<trajectory>.h5` for each configuration, as Hadrons' modules do. If there are several replicas,
 * the replica's name comes before the trajectory.
 */
import { join } from 'node:path';
import { canonicalChannel, MESON_CHANNELS } from '../../schemas/channels.js';
import { Refusal } from '../../schemas/errors.js';
import type { TypedSpec } from '../../schemas/study.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import { hadronsFile, hadronsFileOf } from '../../stages/support/formats/correlators/hadrons.js';
import { asFileName } from '../files/names.js';
import { channelByTrajectory } from '../results/by-trajectory.js';
import { readMeasurements, requireComplete } from '../run/outcome/outputs.js';
import { kindOf } from '../study/kinds.js';
import { counted } from '../units.js';
import { VERSION } from '../version.js';
import { outputFolder } from './destination.js';
import type { ExportedFile, Exporter } from './exporter.js';
import type { MeasurementExports } from './kinds.js';

/** Hadrons' labels for sink and source. A channel that is not one pair of gamma matrices has its own name as both. */
function labelsOf(channel: string): string[] {
  const proper = canonicalChannel(channel);
  if (proper === 'pseudoscalar') return ['Gamma5', 'Gamma5'];
  return proper.includes('/') && MESON_CHANNELS.includes(proper) ? proper.split('/') : [channel, channel];
}

/** The channels in the study's order, except that the pion is first, since scripts expect it as meson_0. */
function mesonsOf(data: Measurement, order: string[]) {
  const byLabels = new Map(order.map((channel) => [labelsOf(channel).join('/'), channel]));
  const isPion = ([labels]: string[]) => Number(labels === 'Gamma5/Gamma5');
  return [...byLabels]
    .sort((a, b) => isPion(b) - isPion(a))
    .map(([, channel]) => ({ labels: labelsOf(channel), rows: channelByTrajectory(data, channel) }));
}

/** Gives a function that makes the file of the configuration in a given row. */
function writerOf(kind: MeasurementExports, spec: TypedSpec, data: Measurement, about: Record<string, string>) {
  const pairs = (rows: number[][][], row: number) => Float64Array.from(rows[row].flat());
  const { hadronsModule: module, mesonOrder } = kind;
  if (module) {
    const all = data.channels.map((channel) => ({
      info: module.info(channel),
      rows: channelByTrajectory(data, channel),
    }));
    return (row: number) =>
      hadronsFileOf(
        module.name,
        all.map(({ info, rows }) => ({ info, values: pairs(rows, row) })),
        about,
      );
  }
  const mesons = mesonsOf(data, mesonOrder?.(spec, data.channels) ?? []);
  const series = kind.hadronsSeries?.(data);
  return (row: number) =>
    hadronsFile(
      mesons.map(({ labels: [sink, source], rows }) => ({ sink, source, values: pairs(rows, row) })),
      about,
      series?.[row],
    );
}

function weightsTable({ trajectories, replicas, weights = [] }: Measurement): string {
  const head = replicas ? 'trajectory replica weight' : 'trajectory weight';
  const labels = trajectories.map((n, row) => (replicas ? `${n} ${asFileName(replicas[row])}` : n));
  return [head, ...labels.map((label, row) => `${label} ${weights[row]}`), ''].join('\n');
}

const hasHadronsFormat = ({ mesonOrder, hadronsModule }: MeasurementExports) => Boolean(mesonOrder ?? hadronsModule);

export const write: Exporter = async (session, { out }) => {
  const { kinds } = session.study;
  const specs = session.study.spec.measurements;
  const kindNamed = (name: string) => kindOf(kinds.measurements, specs[name]);
  const names = Object.keys(session.measurements);
  const others = names.filter((name) => !hasHadronsFormat(kindNamed(name)));
  const types = [...kinds.measurements].filter(([, kind]) => hasHadronsFormat(kind)).map(([type]) => type);
  const scope = `--format hadrons writes only measurements of the types ${types.join(', ')}`;
  if (others.length === names.length) throw new Refusal(`${session.study.path}: ${scope}; --format csv takes any`);
  requireComplete(session);
  const folder = outputFolder(session.study, 'hadrons', out);
  if (others.length > 0) console.error(`note: ${scope}; left out: ${others.join(', ')}`);
  const files: ExportedFile[] = [];
  const series: string[] = [];
  for (const [name, { value, digest }] of Object.entries(await readMeasurements(session))) {
    if (others.includes(name)) continue;
    if (value.standIns) {
      console.error(`note: ${name} is left out, since it is a table of means and errors; --format csv has those`);
      continue;
    }
    const fileOf = writerOf(kindNamed(name), specs[name], value, { zedtwo_version: VERSION, zedtwo_artifact: digest });
    const pathOf = (trajectory: number | string, replica?: string) =>
      join(folder, [asFileName(name), replica, trajectory, 'h5'].filter((part) => part !== undefined).join('.'));
    for (const [row, trajectory] of value.trajectories.entries()) {
      const content = () => [fileOf(row)];
      files.push({ path: pathOf(trajectory, value.replicas && asFileName(value.replicas[row])), content });
    }
    series.push(
      `${pathOf('{trajectory}', value.replicas && '{replica}')}: ${counted(value.trajectories.length, 'file')}`,
    );
    if (value.weights) {
      const path = join(folder, `${asFileName(name)}.weights.txt`);
      files.push({ path, content: () => [weightsTable(value)] });
      series.push(`${path}: the reweighting factors, which Hadrons' files cannot hold; give it as \`weights\``);
    }
    if (value.channels.includes('vector')) {
      console.error(
        `note: ${name}: vector is a mean, and is labelled so; for its terms, measure GammaX/GammaX and so on`,
      );
    }
  }
  if (files.length === 0) throw new Refusal(`${session.study.path}: no measurement has samples; use --format csv`);
  return { files, finish: () => console.log(series.join('\n')) };
};
