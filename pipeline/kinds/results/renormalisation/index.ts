import type { Lattice } from '../../../../schemas/lattice.js';
import { renormalisationSpec, type RenormalisationSpec } from '../../../../schemas/results/renormalisation.js';
import { FACTORS } from '../../../../stages/results/renormalisation/factors.js';
import {
  fitRenormalisation,
  PROJECTED,
  renormalisationFactors,
} from '../../../../stages/results/renormalisation/index.js';
import { VERTEX_CHANNELS } from '../../../../stages/support/data/vertices.js';
import { inLatticeUnits } from '../../../../stages/support/lattice/momentum.js';
import { derive, originalOf } from '../../../plan/results/derived/derive.js';
import { Formulas } from '../../../plan/results/derived/formulas.js';
import type { Entry, PlannedFit } from '../../../plan/results/entry.js';
import { addFit, plannedFit, sampleBytes } from '../../../plan/results/fit.js';
import type { Origin } from '../../../plan/results/origin.js';
import { measurementNamed } from '../../../plan/results/references.js';
import { select } from '../../../plan/results/selection.js';
import { soundnessFigures } from '../../../report/figures/fits.js';
import { defineFit, type FitKind } from '../../kind.js';
import { isVertices } from '../../measurements/vertices/index.js';
import { factorFigures, factorTables, factorText } from './views.js';

function planProjection(entry: Entry, { of, scheme }: RenormalisationSpec): PlannedFit {
  const measured = measurementNamed(entry, of);
  const { spec } = measured;
  const example = '{ type: vertices, quark: l, momenta: [[1, 1, 0, 0], [0, 1, 1, 0]] }';
  if (!isVertices(spec))
    return entry.refuse('of', `${of} is of the type ${spec.type}; name a measurement such as ${example}`);
  const [incoming, outgoing] = spec.momenta.map((k) => inLatticeUnits(entry.planner.lattice as Lattice, k));
  const data = [select(entry, measured, VERTEX_CHANNELS)];
  return plannedFit(entry, fitRenormalisation, { scheme, incoming, outgoing }, data);
}

/** Z_A may be a constant or a chiral limit, but a fit of any other type is a mistake. */
function checkAxial(entry: Entry, named: Origin): void {
  const { measured, definition } = originalOf(named);
  const { type } = definition.entry as { type: string };
  const message = `${named.name} is a ${type}; name an axial-renormalisation or its chiral limit, or give a number`;
  entry.check('axialRenormalisation', measured && type !== 'axial-renormalisation' && message);
}

function planFactors(entry: Entry, spec: RenormalisationSpec): Origin {
  const fit = planProjection(entry, spec);
  const projection = entry.originOf(addFit(fit, PROJECTED.length));
  if (spec.axialRenormalisation === undefined) return projection;
  const isNotPositive = Number(spec.axialRenormalisation) <= 0;
  entry.check('axialRenormalisation', isNotPositive && 'Z_A must be positive; name its result, or give its value');
  const formulas = new Formulas(entry);
  const { steps, whole } = formulas.read(['axialRenormalisation'], spec.axialRenormalisation);
  if (whole) checkAxial(entry, whole);
  const name = `${entry.name} (projected vertices)`;
  const step = { ...projection, name, definition: { ...projection.definition, name } };
  const uses = [...formulas.uses, ...PROJECTED.map((path) => ({ origin: step, path }))];
  return derive(entry, uses, (derived, results) => {
    const params = { ...derived, axialRenormalisation: steps };
    const facts = entry.facts(0, sampleBytes(fit, PROJECTED.length + FACTORS.length));
    return entry.planner.graph.add(renormalisationFactors, params, { results }, facts);
  });
}

/** Z_BK does not depend on Z_A, so a scan repeats only the projection. */
export const renormalisationKind: FitKind<RenormalisationSpec> = {
  ...defineFit({
    schema: renormalisationSpec,
    stage: fitRenormalisation,
    fit: planProjection,
    quantities: ({ axialRenormalisation }) => [...(axialRenormalisation === undefined ? [] : FACTORS), ...PROJECTED],
    text: factorText,
    symbol: () => 'Z_{BK}',
    subject: ({ scheme }, measured) => `${measured}, ${scheme} scheme`,
    plateau: undefined,
    figures: (finding, all) => [...factorFigures(finding, all), ...soundnessFigures(finding)],
    table: factorTables,
  }),
  stages: [fitRenormalisation, renormalisationFactors],
  origin: (entry, spec) => ({
    ...planFactors(entry, spec),
    schemesOf: (path) => (path === 'value' || path.startsWith('Z') ? { factors: [spec.scheme] } : {}),
  }),
};
