/** The names of the ensembles that results come from, for legends and for the sections of a report. */
import { basename, dirname } from 'node:path';
import { groupBy } from '../../schemas/collections.js';
import type { Home, Origin } from '../plan/results/origin.js';

/** `../fine/study.yaml` and `fine.yaml` are both `fine`. A name from `studies` stays as it is. */
function shortName(study: string): string {
  const [, stem] = /^(.+)\.(?:ya?ml|json)$/i.exec(basename(study)) ?? [];
  const folder = basename(dirname(study));
  return stem === 'study' && !/^\.{0,2}$/.test(folder) ? folder : (stem ?? study);
}

const behind = (origin: Origin): Origin[] => [...(origin.ancestors ?? []), origin];

export class Ensembles {
  /** In the order in which the results use them. An ensemble's place here gives it the same colour in every plot. */
  readonly names: string[];
  private readonly studyNames = new Map<string | undefined, string>();
  /** The studies whose fits are on more than one ensemble. */
  private readonly mixed = new Set<string | undefined>();

  /** `file` is that of the study that is run. */
  constructor(results: Origin[], file: string) {
    const byStudy = groupBy(new Set(results.flatMap(behind)), ({ home }) => home.study);
    for (const [study, origins] of byStudy) {
      const named = new Set(origins.flatMap(({ dataSet }) => (dataSet ? [dataSet.name] : [])));
      if (named.size > 1) this.mixed.add(study);
    }
    // Studies whose short names would be alike keep their paths.
    const studies = new Set([undefined, ...byStudy.keys()]);
    for (const [short, alike] of groupBy(studies, (study) => shortName(study ?? file)))
      for (const study of alike) this.studyNames.set(study, alike.length > 1 ? (study ?? basename(file)) : short);
    this.names = this.of(results);
  }

  /** Those of the fits behind the results. A number that is typed into another study belongs to that study. */
  of(results: Origin[]): string[] {
    const names = results.flatMap((result) => {
      const fits = behind(result).filter(({ dataSet }) => dataSet);
      if (fits.length > 0) return fits.map((fit) => this.ofFit(fit));
      const { home } = result.original ?? result;
      return home.study === undefined ? [] : [this.ofStudy(home)];
    });
    return [...new Set(names)];
  }

  ofStudy({ study }: Home): string {
    return this.studyNames.get(study) ?? study ?? '';
  }

  /** Another study's only ensemble is called as that study is. */
  private ofFit({ dataSet, home }: Origin): string {
    const isWholeStudy = home.study !== undefined && !this.mixed.has(home.study);
    return (!isWholeStudy && dataSet?.name) || this.ofStudy(home);
  }
}
