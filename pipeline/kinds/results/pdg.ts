import { pdgSpec, type PdgSpec } from '../../../schemas/results/pdg.js';
import { pdg } from '../../../stages/results/pdg.js';
import { tableOf, type Summary } from '../../../stages/support/data/result.js';
import { commonUnit, derive } from '../../plan/results/derived/derive.js';
import { Entry } from '../../plan/results/entry.js';
import { identityOf, type Origin } from '../../plan/results/origin.js';
import { resultNamed } from '../../plan/results/references.js';
import { withUnit, type Figure } from '../../report/chart.js';
import { pointAt } from '../../report/figures/series.js';
import { intervalOf, symbolOf, type Finding } from '../../report/findings.js';
import { measured, NONE } from '../../report/table.js';
import { FIT_HEAD, fitCells, qualityCell, valueCell } from '../../report/tables/fits.js';
import { numberIn, quoteField, rowsIn, unitOf } from '../../results/fields.js';
import type { Extras } from '../../results/present.js';
import { defineDerived } from '../kind.js';

function origin(entry: Entry, spec: PdgSpec): Origin {
  const [of, applyTo] = (['of', 'applyTo'] as const).map((key) => {
    const given = spec[key] ?? [];
    const named = given.map((one, k) =>
      typeof one === 'string' ? resultNamed(entry, one, [key, k]).origin() : undefined,
    );
    const origins = named.filter((one) => !!one);
    return { typed: given.map((one) => (typeof one === 'string' ? null : one)), named, origins };
  });
  const identities = of.named.map((one) => one && identityOf(one));
  identities.forEach((identity, k) => {
    const first = identities.indexOf(identity);
    entry.check(
      ['of', k],
      identity && first < k && `this is the same fit as ${spec.of[first]}, so it would count twice`,
    );
  });
  const unit = commonUnit(entry, 'of', of.origins);
  const params = { of: of.typed, applyTo: applyTo.typed };
  const inputs = { of: of.origins.map(({ node }) => node), applyTo: applyTo.origins.map(({ node }) => node) };
  const uses = of.origins.map((one) => ({ origin: one, path: 'value' }));
  const average = derive(
    entry,
    uses,
    (derived, results) =>
      entry.planner.graph.add(pdg, { ...params, ...derived }, { ...inputs, results }, entry.facts()),
    { ownPart: 'S and typed values' },
  );
  return { ...average, unit };
}

const correlationNotes = (summary: Summary) =>
  'correlatedError' in summary
    ? [
        `With the correlations of its inputs, and without S, the mean is ${quoteField(summary, 'value', 'correlatedError')}.`,
      ]
    : [];

function text(summary: Summary, spec: PdgSpec): Extras {
  const lines = (key: string, given: PdgSpec['applyTo'], role: string) =>
    rowsIn(summary, key).map((row, k) => [
      typeof given?.[k] === 'string' ? given[k] : `[${k}]`,
      role,
      quoteField(row, 'value'),
      quoteField(row, 'value', 'scaledError'),
    ]);
  return {
    facts: [`S = ${numberIn(summary, 'scale').toFixed(3)}`],
    table: [
      ['', '', 'value', 'scaled'],
      ...lines('inputs', spec.of, 'averaged'),
      ...lines('applied', spec.applyTo, 'applied'),
    ],
    notes: correlationNotes(summary),
  };
}

const memberName = ({ members }: Finding, k: number) => members[k]?.name ?? `given [${k}]`;

function averageFigure(average: Finding): Figure[] {
  const rows = tableOf(average, 'inputs');
  const names = rows.map((_, k) => memberName(average, k));
  const points = rows.map(({ value, error }, k) => ({
    ...pointAt(k, names[k], value, error),
    why: average.members[k]?.why,
  }));
  const label = `${average.name} = ${average.quoted}, S = ${numberIn(average.summary, 'scale').toFixed(3)}`;
  const band = { ...intervalOf(average.summary), from: -0.4, to: rows.length - 0.6 };
  return [
    {
      name: `${average.name}-average`,
      title: 'PDG average',
      subject: average.name,
      caption: 'The points have their own errors. The band is the weighted mean, with its error scaled by S.',
      chart: {
        x: { label: '', names },
        y: { label: withUnit(symbolOf(average.members.find(Boolean)), unitOf(average.summary)) },
        series: [{ label, why: average.why, points, band }],
      },
    },
  ];
}

/** The paper's tables 4 to 6. */
function table(average: Finding) {
  const { members, summary } = average;
  const inputs = tableOf(average, 'inputs');
  const rows = [...inputs, ...tableOf(average, 'applied')].map(({ value, error, scaledError }, k) => {
    const member = members[k];
    const cells = member ? fitCells(member) : [memberName(average, k), NONE, NONE, NONE, measured(value, error), NONE];
    const scaled = measured(value, scaledError, member ? unitOf(member.summary) : unitOf(summary));
    const last = typeof scaled === 'string' ? scaled : { ...scaled, why: average.why };
    return { why: member?.why ?? average.why, cells: [...cells, last, k < inputs.length ? 'yes' : 'no'] };
  });
  const unscaled = measured(summary.value, numberIn(summary, 'unscaledError'), unitOf(summary));
  const mean = ['weighted mean', NONE, NONE, NONE, unscaled, qualityCell(average), valueCell(average), NONE];
  return {
    title: 'PDG scaling',
    head: [...FIT_HEAD, 'Scaled fit', 'In the mean'],
    rows: [...rows, { why: average.why, cells: mean }],
    notes: [
      `Errors are scaled by S = max(1, √(χ²/d.o.f.)) = ${numberIn(summary, 'scale').toFixed(3)}.`,
      ...correlationNotes(summary),
    ],
  };
}

export const pdgKind = defineDerived({
  schema: pdgSpec,
  stages: [pdg],
  origin,
  quantities: () => [],
  text,
  symbol: () => 'value',
  members: ({ of, applyTo = [] }) => ({ of, applyTo }),
  figures: averageFigure,
  overlay: undefined,
  table,
});
