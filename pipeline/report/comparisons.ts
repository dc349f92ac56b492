/** Results that belong side by side, though the study does not say so: one number, estimated in several ways. */
import { groupBy } from '../../schemas/collections.js';
import type { Figure } from './chart.js';
import { plateauFigure } from './figures/fits.js';
import { scannedBy, type Finding } from './findings.js';
import { COLOURS } from './svg.js';
import type { Table } from './table.js';
import { sourcesTable } from './tables/fits.js';

export interface Exhibits {
  figures: Figure[];
  tables: Table[];
}

/** More series than colours cannot be told apart. Of too many, the costliest from each kind of source stands for it. */
export function representatives(fits: Finding[]): Finding[] {
  if (fits.length <= COLOURS.length) return fits;
  const costliest = fits.toSorted((a, b) => (b.basis?.inversions ?? 0) - (a.basis?.inversions ?? 0));
  const bySource = [...groupBy(costliest, ({ basis }) => basis?.sourceLabel).values()].map(([first]) => first);
  const chosen = (bySource.length > 1 ? bySource : costliest).slice(0, COLOURS.length);
  return fits.filter((fit) => chosen.includes(fit));
}

const alike = (findings: Finding[], keyOf: (finding: Finding) => unknown[]) =>
  [...groupBy(findings, (finding) => JSON.stringify(keyOf(finding))).values()].filter(({ length }) => length > 1);

export function comparisonsOf(all: Finding[]): Exhibits {
  const numberOf = (fit?: Finding) => [fit?.type, fit?.basis?.subject, fit?.origin.dataSet?.name];
  const sameNumber = alike(
    all.filter(({ basis }) => basis),
    numberOf,
  );
  const sameScan = alike(
    all.filter(({ kind }) => kind.overlay),
    (scan) => [scan.type, ...numberOf(scannedBy(scan, all)), scan.kind.overlay?.shared(scan)],
  );
  return {
    figures: [
      ...sameNumber.flatMap((fits) =>
        plateauFigure(`${fits[0].name}-overlay`, fits[0].basis?.subject ?? '', representatives(fits)),
      ),
      ...sameScan.flatMap((scans) => {
        const [{ name, kind }] = scans;
        const subject = scannedBy(scans[0], all)?.basis?.subject ?? '';
        return kind.overlay?.figures(`${name}-overlay`, subject, scans.slice(0, COLOURS.length), all) ?? [];
      }),
    ],
    tables: sameNumber.map((fits) => sourcesTable(`${fits[0].type}; ${fits[0].basis?.subject}`, fits)),
  };
}
