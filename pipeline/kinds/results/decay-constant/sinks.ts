/** The measurements behind a decay constant: one with a point sink, and one whose sink matches the source. */
import { isDeepStrictEqual } from 'node:util';
import type { Lattice } from '../../../../schemas/lattice.js';
import type { DecayConstantSpec } from '../../../../schemas/results/decay-constant.js';
import type { Sink } from '../../../../schemas/smearing.js';
import { sliceVolume } from '../../../../stages/support/lattice/geometry.js';
import type { Entry } from '../../../plan/results/entry.js';
import { findChannel, measurementNamed } from '../../../plan/results/references.js';
import { isMeson, type Meson } from '../../measurements/meson.js';
import { mesonAtRest } from '../meson-at-rest.js';

/** The two are one and the same for a local source. */
interface Sinks {
  local: string;
  matching: string;
  /** The sites over which the source's operator is summed: those of a time slice for a gauge-fixed wall, and else 1. */
  sites: number;
}

const matchingSink = ({ source }: Meson): Sink => (source.gauge === 'Coulomb' ? 'wall' : (source.smearing ?? 'point'));

const spelled = (sink: Sink) =>
  typeof sink === 'string' ? sink : `{ width: ${sink.width}, iterations: ${sink.iterations} }`;

const quarksOf = ({ quarks }: Meson) => quarks.map(({ mass, twist }) => `${mass} ${twist}`).sort();

/** Whether `other` has the quarks of `meson` at rest, a like source, and this sink. */
const isPartner = (meson: Meson, other: Meson, sink: Sink) =>
  isDeepStrictEqual([quarksOf(other), matchingSink(other), other.sink], [quarksOf(meson), matchingSink(meson), sink]) &&
  !other.momentum.some(Boolean);

/** Of those on the same source, the first that has the most of `channels`. */
function findPartner({ planner }: Entry, meson: Meson, sink: Sink, channels: string[]): string | undefined {
  const found = [...planner.measurements]
    .filter(([, { spec }]) => isMeson(spec) && spec.source.name === meson.source.name && isPartner(meson, spec, sink))
    .map(([name, measured]) => ({ name, count: channels.filter((one) => findChannel(measured, one)).length }));
  return found.sort((a, b) => b.count - a.count)[0]?.name;
}

/** `channels` are those wanted at the point sink. */
export function measuredSinks(entry: Entry, { of, spatialVolume }: DecayConstantSpec, channels: string[]): Sinks {
  const names = [of].flat();
  const [meson, second] = names.map((name) => mesonAtRest(entry, name, 'a decay constant'));
  const name = names[0];
  entry.check(
    'spatialVolume',
    spatialVolume !== undefined && `this is for imported data, and ${name} was measured by zedtwo; leave it out`,
  );
  const sites = meson.source.gauge === 'Coulomb' ? sliceVolume(entry.planner.lattice as Lattice) : 1;
  const wanted = matchingSink(meson);
  if (wanted === 'point') {
    const isLocal = `the source of ${name} is local`;
    entry.check('of', meson.sink !== 'point' && `${isLocal}, so name a measurement like it with no sink`);
    entry.check('of', second && `${isLocal}, so it needs no second measurement; write of: ${name}`);
    return { local: name, matching: name, sites };
  }
  const isLocal = meson.sink === 'point';
  const neither = `the sink of ${name} is neither a point nor like its source; make it sink: ${spelled(wanted)}`;
  entry.check('of', !isLocal && !isDeepStrictEqual(meson.sink, wanted) && neither);

  const [sink, needed] = isLocal ? [wanted, ['pseudoscalar']] : ['point' as const, channels];
  const partner = second ? isPartner(meson, second, sink) && names[1] : findPartner(entry, meson, sink, needed);
  if (partner) return { local: isLocal ? name : partner, matching: isLocal ? partner : name, sites };
  const quarks = meson.quarks.map((quark) => quark.name).join(', ');
  const last = isLocal ? `sink: ${spelled(sink)}` : `channels: [${needed.join(', ')}]`;
  const example = `{ type: meson, source: ${meson.source.name}, quarks: [${quarks}], ${last} }`;
  const why = `a ${wanted === 'wall' ? meson.source.type : 'smeared source'} gives the local matrix element only with both a point sink and a matching one`;
  const cure = second ? `${names[1]} is not the partner of ${name}, which is` : 'add the measurement';
  return entry.refuse('of', `${why}; ${cure} ${example}${second ? '' : ', which needs no further solve'}`);
}

/** Files do not say how their source is normalised, and a guess would be wrong by √V₃, so the study must. */
export function importedSinks(entry: Entry, { of, spatialVolume }: DecayConstantSpec): Sinks {
  const [local, matching = local] = [of].flat();
  for (const name of [local, matching]) {
    const { imported } = measurementNamed(entry, name);
    if (!imported) return entry.refuse('of', `${local} is an import and ${name} is not; name two imports`);
    const isStated = imported.sourceVolume !== undefined;
    entry.check(
      'of',
      !isStated &&
        spatialVolume === undefined &&
        `a decay constant needs the normalisation of the source; add sourceVolume to the import ${name}: 1 for a point, ` +
          'or L³ for noise on a time slice. For a smeared source or a gauge-fixed wall, see docs/matrix-elements.md',
    );
  }
  entry.check(
    'spatialVolume',
    spatialVolume !== undefined &&
      local === matching &&
      `this is for a gauge-fixed wall, which needs a second import with a wall sink, as in of: [${local}, wallSink]; ` +
        `for noise on a time slice, give the import ${local} a sourceVolume instead`,
  );
  return { local, matching, sites: spatialVolume ?? 1 };
}
