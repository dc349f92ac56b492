/** The legs and vertices of non-perturbative renormalisation, from a volume source for each of two momenta. */
import type { Lattice } from '../../../../schemas/lattice.js';
import { verticesSpec, type FourMomentum, type VerticesSpec } from '../../../../schemas/measurements/vertices.js';
import type { TypedSpec } from '../../../../schemas/study.js';
import { contractVertices } from '../../../../stages/correlators/vertices/index.js';
import { volumeSource } from '../../../../stages/propagators/volume.js';
import { MATRIX_ENTRIES, VERTEX_CHANNELS } from '../../../../stages/support/data/vertices.js';
import { onEachHit, type ContractionPlan, type ContractionSite } from '../../../plan/contractions.js';
import { sourceCost } from '../../../plan/costs.js';
import type { Planner } from '../../../plan/planner.js';
import type { Quark } from '../../../plan/source-hit.js';
import { noProblems, problemAt, type Source } from '../../../study/kinds.js';
import { defineMeasurement } from '../../kind.js';
import { formatMomenta, formatMomentum, momentaProblem } from './momenta.js';

export interface Vertices extends Omit<VerticesSpec, 'quark'> {
  quark: Quark;
}

export const isVertices = (spec: TypedSpec): spec is Vertices => spec.type === 'vertices';

/** The time for each site, on the usual machine. */
const MICROSECONDS = 70;

const VOLUME_SOURCE: Source = {
  name: 'volume',
  type: 'volume source',
  isVolume: true,
  columns: 12,
  wall: false,
  gauge: 'Landau',
  noisy: false,
  origins: [[0, 0, 0, 0]],
  hits: 1,
};

/** Whole momenta go into the source, so that they share an operator. What is left over in space is the quark's twist. */
function planLeg(
  { graph, lattice }: Planner,
  { solves, sourceHit, studyKey }: ContractionSite,
  quark: Quark,
  k: FourMomentum,
) {
  const [x, y, z, t] = k;
  const wave: FourMomentum = [Math.round(x) + 0, Math.round(y) + 0, Math.round(z) + 0, t];
  const twist: Quark['twist'] = [x - wave[0], y - wave[1], z - wave[2]];
  const boundary = Number.isInteger(t) ? 'periodic' : 'antiperiodic';
  const params = { lattice: lattice as Lattice, wave };
  const facts = { label: `volume source ${formatMomentum(wave)}`, studyKeys: [studyKey] };
  const source = graph.add(volumeSource, params, {}, { ...facts, cost: sourceCost(params.lattice, 0) });
  const label = `volume source, momentum ${formatMomentum(k)}`;
  const inputs = { field: solves.field(sourceHit), source };
  return { wave, columns: solves.columnsOn(inputs, { ...quark, twist }, sourceHit, boundary, label) };
}

function verticesContraction(planner: Planner, spec: Vertices): ContractionPlan {
  const { quark, momenta } = spec;
  return {
    ...onEachHit(VOLUME_SOURCE),
    spec,
    channels: VERTEX_CHANNELS,
    T: MATRIX_ENTRIES,
    choosesChannels: false,
    nodesPerColumn: 2,
    isTwoPoint: false,
    onlyFor: ['renormalisation'],
    sumsOverSource: false,
    signal: () => ({ part: 'real', symmetry: 'none' }),
    subject: () => `quark ${quark.name}, momenta ${formatMomenta(momenta)}`,
    selectProbes(entry, _, probes) {
      for (const key of ['origins', 'times', 'hits'] as const)
        entry.check(key, entry.selection[key] && `a volume source has no ${key}; select only trajectories`);
      return probes;
    },
    contract(site) {
      const [incoming, outgoing] = momenta.map((k) => planLeg(planner, site, quark, k));
      const params = { incomingWave: incoming.wave, outgoingWave: outgoing.wave };
      const inputs = { incoming: incoming.columns, outgoing: outgoing.columns };
      return site.add(contractVertices, params, inputs, 0, MICROSECONDS);
    },
  };
}

export const verticesKind = defineMeasurement({
  schema: verticesSpec,
  stages: [volumeSource, contractVertices],
  uses: ({ quark }) => ({ quarks: [{ name: quark, path: ['quark'] }] }),
  sourceProblems: noProblems,
  latticeProblems: ({ momenta }, lattice) => problemAt('momenta', momentaProblem(lattice, momenta)),
  plan(planner, spec, key) {
    const quark = planner.quark(spec.quark, key);
    if (quark.twist.some(Boolean))
      planner.study.refuse(
        [...key, 'quark'],
        `${quark.name} has a twist; name a quark without one, and write the fractions in momenta`,
      );
    return planner.measure(verticesContraction(planner, { ...spec, quark }), key);
  },
  figures: () => [],
  mesonOrder: undefined,
});
