/** Results that belong side by side, though the study does not say so: one number, estimated in several ways. */
import { groupBy } from '../../schemas/collections.js';
import type { Figure } from './chart.js';
import { hitFigure } from './figures/combinations.js';
import { binSizeFigure, plateauFigure } from './figures/fits.js';
import type { Finding } from './findings.js';
import { COLOURS } from './svg.js';
import type { Table } from './table.js';
import { sourcesTable } from './tables/fits.js';

export interface Exhibits {
  figures: Figure[];
  tables: Table[];
}

const SYMBOLS: Record<string, string> = {
  mass: 'a m',
  bk: 'B_{K}',
  'residual-mass': 'a m_{res}',
  'decay-constant': 'a f',
};

/** What to call a result's value on an axis. */
export function symbolOf(finding?: Finding): string {
  if (finding?.spec.type === 'correlator') return `C(${finding.spec.t})`;
  if (finding?.type === 'form-factor')
    return String(finding.summary.quantity).replace('+', '_{+}').replace('f0', 'f_{0}').replace('q2', 'q²');
  return SYMBOLS[finding?.type ?? ''] ?? 'value';
}

/** The fit that a scan repeats. */
export const scannedBy = ({ spec }: Finding, all: Finding[]) =>
  all.find(({ name }) => 'of' in spec && name === spec.of);

/** More series than colours cannot be told apart. Of too many, the costliest from each kind of source stands for it. */
export function representatives(fits: Finding[]): Finding[] {
  if (fits.length <= COLOURS.length) return fits;
  const costliest = fits.toSorted((a, b) => (b.basis?.inversions ?? 0) - (a.basis?.inversions ?? 0));
  const bySource = [...groupBy(costliest, ({ basis }) => basis?.source).values()].map(([first]) => first);
  const chosen = (bySource.length > 1 ? bySource : costliest).slice(0, COLOURS.length);
  return fits.filter((fit) => chosen.includes(fit));
}

const alike = (findings: Finding[], keyOf: (finding: Finding) => unknown[]) =>
  [...groupBy(findings, (finding) => JSON.stringify(keyOf(finding))).values()].filter(({ length }) => length > 1);

export function comparisonsOf(all: Finding[]): Exhibits {
  const kindOf = (fit?: Finding) => [fit?.type, fit?.basis?.subject];
  const sameNumber = alike(
    all.filter(({ basis }) => basis),
    kindOf,
  );
  const scans = (type: string) =>
    alike(
      all.filter((one) => one.type === type),
      (scan) => [...kindOf(scannedBy(scan, all)), scan.summary.exact],
    ).map((group) => {
      const fit = scannedBy(group[0], all);
      return {
        name: `${group[0].name}-overlay`,
        subject: fit?.basis?.subject ?? '',
        fit,
        group: group.slice(0, COLOURS.length),
      };
    });
  return {
    figures: [
      ...sameNumber.flatMap((fits) =>
        plateauFigure(`${fits[0].name}-overlay`, fits[0].basis?.subject ?? '', representatives(fits)),
      ),
      ...scans('hit-scan').flatMap(({ name, subject, group, fit }) => hitFigure(name, subject, group, symbolOf(fit))),
      ...scans('bin-scan').flatMap(({ name, subject, group }) => binSizeFigure(name, subject, group)),
    ],
    tables: sameNumber.map((fits) => sourcesTable(`${fits[0].type}; ${fits[0].basis?.subject}`, fits)),
  };
}
