/** Which section of a report each result is in. A project has one for each of its ensembles. */
import { groupBy } from '../../schemas/collections.js';
import type { Ensembles } from './ensembles.js';
import type { Finding } from './findings.js';

export interface Layout {
  /** Those outside the ensembles' sections. */
  combined: Finding[];
  /** By the name of the ensemble. Empty for a study that is no project. */
  byEnsemble: Map<string, Finding[]>;
}

/** A project is a study that takes results from other studies, or has several ensembles. */
export function layOut(own: Finding[], others: Finding[], answers: Finding[], ensembles: Ensembles): Layout {
  if (others.length === 0 && ensembles.names.length < 2) return { combined: own, byEnsemble: new Map() };

  // A result that only passes on another study's is shown as that one.
  const theirs = new Set(others.map(({ origin }) => origin.node));
  const isShownAlready = ({ origin: { original } }: Finding) => original && theirs.has(original.node);
  const sectionOf = (finding: Finding) => {
    const names = ensembles.of([finding.origin]);
    const isDerivedAnswer = !finding.basis && answers.includes(finding);
    return names.length === 1 && !isDerivedAnswer ? names[0] : undefined;
  };
  const sections = groupBy(
    [...others, ...own].filter((finding) => !isShownAlready(finding)),
    sectionOf,
  );

  // The answers come first, and then the steps back from them towards the fits.
  const depthOf = ({ origin }: Finding) => origin.ancestors?.length ?? 0;
  const combined = (sections.get(undefined) ?? []).toSorted(
    (a, b) => Number(answers.includes(b)) - Number(answers.includes(a)) || depthOf(b) - depthOf(a),
  );
  const byEnsemble = new Map<string, Finding[]>();
  for (const name of ensembles.names) {
    const findings = sections.get(name);
    if (findings) byEnsemble.set(name, findings);
  }
  return { combined, byEnsemble };
}
