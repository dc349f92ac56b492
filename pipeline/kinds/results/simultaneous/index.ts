import { simultaneousSpec, type SimultaneousSpec } from '../../../../schemas/results/simultaneous.js';
import { fitSimultaneous, quantityPaths } from '../../../../stages/results/simultaneous.js';
import type { Summary } from '../../../../stages/support/data/result.js';
import { labelOf, levelsOf } from '../../../../stages/support/states/model.js';
import { interval } from '../../../report/chart.js';
import { binSizeFigure } from '../../../report/figures/fits.js';
import { energyFigures, ratioFigures } from '../../../report/figures/states.js';
import type { Finding } from '../../../report/findings.js';
import { measured, NONE, type Cell } from '../../../report/table.js';
import { numberIn, quoteField, type Fields } from '../../../results/fields.js';
import { priorNotes, stateFacts } from '../../../results/states.js';
import { defineFit } from '../../kind.js';
import { particlesOf, planSimultaneous, shapesOf } from './plan.js';

const particleIn = (summary: Summary, name: string) => (summary.particles as Record<string, Fields>)[name];
const cellOf = (fields: object, key: string) => measured(numberIn(fields, key), numberIn(fields, `${key}Error`));

/** A row for each state, with its energy and its amplitude for each operator. */
function spectrum(summary: Summary, spec: SimultaneousSpec): { head: string[]; rows: Cell[][] } {
  const amplitudesOf = (name: string) => particleIn(summary, name).amplitudes as Record<string, Fields | undefined>;
  const operators = [...new Set(spec.correlators.flatMap((one) => one.operators))];
  const rows = particlesOf(spec)
    .flatMap(levelsOf)
    .map((level) => [
      `${level.particle}.E${labelOf(level)}`,
      cellOf(particleIn(summary, level.particle), `E${labelOf(level)}`),
      ...operators.map((operator) => {
        const amplitudes = amplitudesOf(level.particle)[operator];
        return amplitudes ? cellOf(amplitudes, `a${labelOf(level)}`) : NONE;
      }),
    ]);
  return { head: ['State', 'Energy', ...operators], rows };
}

function currentNotes(summary: Summary, { correlators }: SimultaneousSpec): string[] {
  const currents = [...new Set(correlators.flatMap(({ current }) => current ?? []))];
  return currents.map((name) => `${name} = ${quoteField(summary.currents as Fields, name)} between the ground states`);
}

const constantNotes = (summary: Summary, spec: SimultaneousSpec) =>
  shapesOf(spec).flatMap(({ constant }, k) =>
    constant ? `${constant} = ${quoteField(summary, constant)}, the constant term of ${spec.correlators[k].of}` : [],
  );

function figures(finding: Finding<SimultaneousSpec>) {
  const { name, spec, summary } = finding;
  const subjects = spec.correlators.map(
    ({ of, channel }) => `${name}: ${[of, channel?.join(' + ')].filter(Boolean).join(', ')}`,
  );
  const spectra = particlesOf(spec).map((particle) => {
    const fields = particleIn(summary, particle.name);
    const energies = Array.from({ length: particle.states }, (_, n) =>
      interval(numberIn(fields, `E${n}`), numberIn(fields, `E${n}Error`)),
    );
    return { subject: `${name}: ${particle.name}`, states: particle.states, energies };
  });
  return [
    ...ratioFigures(finding, subjects),
    ...energyFigures(finding, spectra),
    ...binSizeFigure(name, name, [finding]),
  ];
}

export const simultaneousKind = defineFit({
  schema: simultaneousSpec,
  stage: fitSimultaneous,
  fit: planSimultaneous,
  quantities: (spec) => quantityPaths(particlesOf(spec), shapesOf(spec)).map(({ path }) => path),
  text(summary, spec) {
    const { head, rows } = spectrum(summary, spec);
    return {
      facts: [`E0 of ${Object.keys(spec.particles)[0]}`, ...stateFacts(summary)],
      table: [
        ['state', 'energy', ...head.slice(2)],
        ...rows.map((row) => row.map((cell) => (typeof cell === 'string' ? cell : cell.text))),
      ],
      notes: [...currentNotes(summary, spec), ...constantNotes(summary, spec), ...priorNotes(summary)],
    };
  },
  symbol: () => 'a E_{0}',
  subject: ({ particles }) => `E0 of ${Object.keys(particles)[0]}`,
  plateau: undefined,
  figures,
  table({ summary, spec, why }) {
    const { head, rows } = spectrum(summary, spec);
    return { title: 'States and their amplitudes', head, rows: rows.map((cells) => ({ why, cells })) };
  },
});
