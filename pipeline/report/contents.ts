/** All that a study's report holds, read from the store. Nothing is fitted here. */
import { basename } from 'node:path';
import { measurement } from '../../stages/support/data/measurement.js';
import { planMeasurements } from '../plan/study.js';
import { mapTable } from '../plan/table-of.js';
import { present } from '../results/present.js';
import { missingNames, readNode, readTables } from '../run/outcome/outputs.js';
import { warningsOf } from '../run/outcome/summary.js';
import type { Session } from '../run/session.js';
import { kindOf } from '../study/kinds.js';
import { counted } from '../units.js';
import { budgetTables } from './budget.js';
import type { Figure } from './chart.js';
import { comparisonsOf, type Exhibits } from './comparisons.js';
import { iterationsFigure, ownNodes, plaquetteFigure } from './figures/history.js';
import { gatherFindings } from './gather-findings.js';
import type { ReportKinds } from './kinds.js';
import { Provenances } from './provenances.js';
import { averagingTables } from './tables/averaging.js';
import { ensembleTables } from './tables/ensemble.js';
import { listed } from './tables/fits.js';
import { ownTable } from './tables/own.js';
import { workOf } from './work.js';

/** Drops the points that the data do not determine, and the figures that are then empty. */
function drawable(figures: Figure[]): Figure[] {
  return figures.flatMap((figure) => {
    const series = figure.chart.series
      .map((one) => ({ ...one, points: one.points.filter(({ x, low, high }) => Number.isFinite(x + low + high)) }))
      .filter(({ points, curve }) => points.length > 0 || curve);
    return series.some(({ points }) => points.length > 0) ? [{ ...figure, chart: { ...figure.chart, series } }] : [];
  });
}

function outlierWarnings({ title, chart }: Figure): string[] {
  return chart.series.flatMap(({ label, points }) => {
    const far = points.filter(({ outlier }) => outlier).map(({ x }) => x);
    const what = [title.toLowerCase(), label].filter(Boolean).join(', ');
    return far.length > 0 ? `${what}: ${counted(far.length, 'outlier')}, at trajectory ${listed(far)}` : [];
  });
}

/** It takes a study as far as it has been computed, and names what is missing. */
export async function gatherContents(session: Session<ReportKinds>) {
  const { study, cache } = session;
  const missing = missingNames(session, true);
  const planner = planMeasurements(study);
  const provenances = await Provenances.of(session);
  const findings = await gatherFindings(session, planner, provenances);

  const results = findings.map((finding) => {
    const { name, kind, spec, why } = finding;
    const { facts, notes } = present(kind, finding, spec);
    const tables = [kind.table(finding) ?? []]
      .flat()
      .map((table, k) => ({ subject: name, why, notes: k === 0 ? notes : [], ...table }));
    return {
      finding,
      facts: [...facts, ...(tables.length > 0 ? [] : notes)],
      figures: drawable(kind.figures(finding, findings)),
      tables: [...tables, ...budgetTables(finding)],
    };
  });

  const ownTables = Object.entries(await readTables(session)).map(([name, table]) =>
    ownTable(
      name,
      mapTable(table, ({ name, node, summary }) => ({ summary, why: provenances.ofOutput(name, node) })),
    ),
  );

  const unfitted: Figure[] = [];
  for (const [name, node] of Object.entries(session.measurements)) {
    const planned = planner.measurements.get(name);
    const fitted = findings.flatMap(({ spec, kind, basis }) =>
      basis && kind.plateau && spec.of === name ? basis.channels : [],
    );
    const channels = planned?.channels.filter((channel) => !fitted.includes(channel)) ?? [];
    const data = channels.length > 0 && (await readNode(cache, node, measurement))?.value;
    if (!planned || !data) continue;
    const kind = kindOf(study.kinds.measurements, planned.spec);
    unfitted.push(...kind.figures({ name, planner, planned, channels, data, why: provenances.ofOutput(name, node) }));
  }

  const histories = drawable([plaquetteFigure(provenances), iterationsFigure(provenances)]);
  const fields = ownNodes(provenances).filter(({ stage }) => /^(load|generate)/.test(stage.name));
  const ensemble: Exhibits = {
    figures: histories,
    tables: [
      ...ensembleTables(planner, provenances.ofStages('The gauge fields', fields)),
      ...(await averagingTables(session, provenances)),
    ],
  };
  const { figures, tables } = comparisonsOf(findings);
  const ofResults = findings.flatMap(({ summary }) => summary.warnings);
  const general = warningsOf(session).filter((warning) => !ofResults.some((own) => warning.endsWith(`: ${own}`)));
  const work = workOf(session, provenances);
  return {
    title: study.spec.title?.trim() || basename(study.path),
    file: basename(study.path),
    missing,
    /** Those of no result in particular. */
    warnings: [...general, ...histories.flatMap(outlierWarnings)],
    comparisons: { figures: drawable(figures), tables },
    results,
    ownTables,
    unfitted: drawable(unfitted),
    ensemble,
    work,
    provenances,
  };
}

export type Contents = Awaited<ReturnType<typeof gatherContents>>;

export const allFigures = ({ comparisons, results, unfitted, ensemble }: Contents): Figure[] => [
  ...comparisons.figures,
  ...results.flatMap(({ figures }) => figures),
  ...unfitted,
  ...ensemble.figures,
];
