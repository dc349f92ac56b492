/** The names of the ensembles that results come from, for legends and for the sections of a report. */
import { basename, dirname } from 'node:path';
import type { Home, Origin } from '../plan/results/origin.js';

/** `../fine/study.yaml` and `fine.yaml` are both `fine`. */
function shortName(file: string): string {
  const stem = basename(file).replace(/\.(ya?ml|json)$/i, '');
  const folder = basename(dirname(file));
  return stem === 'study' && !/^\.\.?$/.test(folder) ? folder : stem;
}

/** Another study is called by its file, or by its whole path where the short names of two would be alike. */
function studyName({ name }: Home, homes: Home[]): string {
  if (!name) return '';
  const isAmbiguous = homes.some(
    (other) => other.name && other.name !== name && shortName(other.name) === shortName(name),
  );
  return isAmbiguous ? name : shortName(name);
}

const behind = (origin: Origin): Origin[] => [...(origin.ancestors ?? []), origin];

/** Names the ensembles behind some results. The name is empty for the unnamed ensemble of the study that is run. */
export class Ensembles {
  /** In the order in which the results use them. An ensemble's place here gives it the same colour in every plot. */
  readonly names: string[];
  private readonly homes: Home[];
  /** What to call the ensemble whose name is empty. */
  readonly ownName: string;

  constructor(results: Origin[], ownFile: string) {
    this.ownName = shortName(ownFile);
    this.homes = [...new Set(results.flatMap(behind).map(({ home }) => home))];
    this.names = this.of(results);
  }

  /** Those of the fits behind the results. A number that is typed into another study belongs to that study. */
  of(results: Origin[]): string[] {
    const names = results.flatMap((result) => {
      const fits = behind(result).filter(({ dataSet }) => dataSet);
      if (fits.length > 0) return fits.map(({ dataSet, home }) => dataSet?.name ?? this.ofStudy(home));
      const { home } = result.original ?? result;
      return home.name ? [this.ofStudy(home)] : [];
    });
    return [...new Set(names)];
  }

  ofStudy(home: Home): string {
    return studyName(home, this.homes);
  }
}
