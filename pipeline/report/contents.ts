/** All that a study's report holds, read from the store. Nothing is fitted here. */
import { basename } from 'node:path';
import { measurement } from '../../stages/support/data/measurement.js';
import type { ResultPlanner } from '../plan/results/entry.js';
import { mapTable } from '../plan/table-of.js';
import { budgetNotes } from '../results/budget.js';
import { present } from '../results/present.js';
import { missingNames, readNode, readTables, type StoredCell } from '../run/outcome/outputs.js';
import { warningsOf } from '../run/outcome/warnings.js';
import type { Session } from '../run/session.js';
import { kindOf } from '../study/kinds.js';
import { counted } from '../units.js';
import { answersAmong, answersTable } from './answers.js';
import { budgetFigures, budgetTables } from './budget.js';
import type { Figure } from './chart.js';
import { comparisonsOf, type Exhibits } from './comparisons.js';
import { iterationsFigure, nodesOf, plaquetteFigure } from './figures/history.js';
import type { Finding } from './findings.js';
import { gatherFindings } from './gather-findings.js';
import type { ReportKinds } from './kinds.js';
import { layOut } from './layout.js';
import { Provenances } from './provenances.js';
import type { Table } from './table.js';
import { averagingTables } from './tables/averaging.js';
import { ensembleTables } from './tables/ensemble.js';
import { listed, resultsTable } from './tables/fits.js';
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

function outlierWarnings({ title, subject, chart }: Figure): string[] {
  return chart.series.flatMap(({ label, points }) => {
    const far = points.filter(({ outlier }) => outlier).map(({ x }) => x);
    const what = [subject, title.toLowerCase(), label].filter(Boolean).join(', ');
    return far.length > 0 ? `${what}: ${counted(far.length, 'outlier')}, at trajectory ${listed(far)}` : [];
  });
}

/** Without `drawsBudget`, the error budget is only a note. */
function articleOf(finding: Finding, all: Finding[], drawsBudget: boolean) {
  const { name, kind, spec, why } = finding;
  const { facts, notes: allNotes } = present(kind, finding, spec);
  const drawn = drawsBudget ? budgetNotes(finding.summary) : [];
  const notes = allNotes.filter((note) => !drawn.includes(note));
  const tables = [kind.table(finding) ?? []]
    .flat()
    .map((table, k) => ({ subject: name, why, notes: k === 0 ? notes : [], ...table }));
  return {
    finding,
    /** Its anchor in the page. */
    id: `result-${all.indexOf(finding)}`,
    facts: [...facts, ...(tables.length > 0 ? [] : notes)],
    figures: drawable([...kind.figures(finding, all), ...(drawsBudget ? budgetFigures(finding) : [])]),
    tables: [...tables, ...(drawsBudget ? budgetTables(finding) : [])],
  };
}

/** A result, with its plots and tables. */
export type Article = ReturnType<typeof articleOf>;

/** A constant has nothing to show but its value, which the tables of results give. */
const hasContent = ({ finding, facts, figures, tables }: Article) =>
  facts.length + figures.length + tables.length + finding.summary.warnings.length > 0;

/** The plots of the channels that no fit shows. */
async function unfittedFigures(
  session: Session<ReportKinds>,
  planner: ResultPlanner,
  findings: Finding[],
  provenances: Provenances,
) {
  const { study, cache } = session;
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

  return drawable(unfitted);
}

/** The properties and the histories of one study's gauge fields. `name` tells them from those of other studies. */
function gaugeExhibits(planner: ResultPlanner, provenances: Provenances, name?: string): Exhibits {
  const study = planner.home.name;
  const histories = drawable([plaquetteFigure(provenances, study), iterationsFigure(provenances, study)]);
  const fields = nodesOf(provenances, study).filter(({ stage }) => /^(load|generate)/.test(stage.name));
  const tables = ensembleTables(planner, provenances.ofStages('The gauge configurations', fields));
  if (name === undefined) return { figures: histories, tables };
  return {
    figures: histories.map((figure) => ({ ...figure, name: `${name}-${figure.name}`, subject: name })),
    tables: tables.map((table) => ({ ...table, subject: name })),
  };
}

async function ownTablesOf(session: Session, provenances: Provenances): Promise<Table[]> {
  const traced = ({ name, node, summary }: StoredCell) => ({ summary, why: provenances.ofOutput(name, node) });
  return Object.entries(await readTables(session)).map(([name, table]) => ownTable(name, mapTable(table, traced)));
}

/** It takes a study as far as it has been computed, and names what is missing. */
export async function gatherContents(session: Session<ReportKinds>) {
  const { study, plan } = session;
  const missing = missingNames(session, true);
  const { planners } = plan;
  if (!planners) throw new Error('only the plan of a study has a report');
  const [planner, ...otherPlanners] = planners;
  const provenances = await Provenances.of(session);
  const { own, others, ensembles } = await gatherFindings(session, planners, provenances);
  const findings = [...own, ...others];
  const answers = answersAmong(own, planner, session);
  const { combined, byEnsemble } = layOut(own, others, answers, ensembles);
  const isProject = byEnsemble.size > 0;
  // The many small steps on each ensemble would bury its fits under their budgets.
  const articlesOf = (some: Finding[]) =>
    some.map((finding) => articleOf(finding, findings, combined.includes(finding))).filter(hasContent);

  const sections = Array.from(byEnsemble, ([name, inSection]) => {
    const studies = otherPlanners.filter(({ home }) => !home.variant && ensembles.ofStudy(home) === name);
    const gauge = studies.map((other) => gaugeExhibits(other, provenances, name));
    return {
      name,
      table: { ...resultsTable(inSection), title: 'Results', subject: name },
      articles: articlesOf(inSection),
      gauge: { figures: gauge.flatMap(({ figures }) => figures), tables: gauge.flatMap(({ tables }) => tables) },
    };
  });

  const ensemble = gaugeExhibits(planner, provenances);
  ensemble.tables.push(...(await averagingTables(session, provenances)));
  const histories = [ensemble, ...sections.map(({ gauge }) => gauge)].flatMap(({ figures }) => figures);
  const ownTables = await ownTablesOf(session, provenances);
  // Where most results are answers, the table of all results says the same.
  const showsAnswers = answers.length > 0 && (isProject || ownTables.length > 0 || 2 * answers.length <= own.length);
  const { figures, tables } = comparisonsOf(own);
  const ofResults = findings.flatMap(({ summary }) => summary.warnings);
  const general = warningsOf(session).filter((warning) => !ofResults.some((text) => warning.endsWith(`: ${text}`)));
  return {
    title: study.spec.title?.trim() || basename(study.path),
    file: basename(study.path),
    missing,
    /** Those of no result in particular. */
    warnings: [...general, ...histories.flatMap(outlierWarnings)],
    /** The study's own results, and those of other studies that they are made from. */
    findings: { own, others },
    /** The results that nothing else uses, and the study's own tables. */
    answers: [...(showsAnswers ? [answersTable(answers)] : []), ...ownTables],
    comparisons: { figures: drawable(figures), tables },
    /** Those that are in no ensemble's section. */
    results: articlesOf(combined),
    /** For a project: one for each ensemble. */
    sections,
    unfitted: await unfittedFigures(session, planner, own, provenances),
    ensemble,
    work: workOf(session, provenances),
    provenances,
  };
}

export type Contents = Awaited<ReturnType<typeof gatherContents>>;

export const allArticles = ({ results, sections }: Contents): Article[] => [
  ...results,
  ...sections.flatMap(({ articles }) => articles),
];

export const allFigures = (contents: Contents): Figure[] => [
  ...contents.comparisons.figures,
  ...allArticles(contents).flatMap(({ figures }) => figures),
  ...contents.sections.flatMap(({ gauge }) => gauge.figures),
  ...contents.unfitted,
  ...contents.ensemble.figures,
];

export const allTables = (contents: Contents): Table[] => [
  ...contents.answers,
  ...(contents.findings.own.length > 0 ? [resultsTable(contents.findings.own)] : []),
  ...contents.comparisons.tables,
  ...allArticles(contents).flatMap(({ tables }) => tables),
  ...contents.sections.flatMap(({ table, gauge }) => [table, ...gauge.tables]),
  ...contents.ensemble.tables,
];
