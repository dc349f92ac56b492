/**
 * How a result stores its observables: one matrix with a row for each, and an index that says what its columns are.
 * Names stay out of artifacts, so a result refers to the fits and constants behind it by their places in its list of
 * ancestors, in which it is itself the last.
 */
import { binRows, configurationsAt, type Binning } from '../data/configurations.js';
import { namedAxes } from '../data/datasets.js';
import type { Result } from '../data/result.js';
import { GammaResampling } from '../statistics/gamma.js';
import { Resampling, type Bootstrap, type ResamplingOrigin } from '../statistics/resampling.js';
import { binnedPlaces } from './blocks.js';
import { resamplingsOf, sampledOn, type IndependentSource, type Observable } from './observable.js';

/** The columns are the value, then the samples of each resampling, and then the shifts under each source. */
interface Index {
  names: string[];
  resamplings: { ancestor: number; binning: Binning; bootstrap: Bootstrap | null; gamma: boolean; columns: number }[];
  sources: (Omit<IndependentSource, 'storedAt'> & { ancestor: number; place: number; columns: number })[];
}

/** `ownPlace` is that of the result itself among its ancestors. */
export function storeObservables(observables: Record<string, Observable>, ownPlace = 0): Result['observables'] {
  const all = Object.values(observables);
  const resamplings = resamplingsOf(all);
  const widths = new Map(
    all.flatMap(({ shifts }) => Array.from(shifts, ([source, { length }]) => [source, length] as const)),
  );
  const index: Index = {
    names: Object.keys(observables),
    resamplings: resamplings.map(({ binning, bootstrap, method, origin, length }) => {
      const { trajectories, replicas } = configurationsAt(binning, binRows(binning).flat());
      const stored = { trajectories, replicas, size: binning.size };
      return { ancestor: origin.ancestor, binning: stored, bootstrap, gamma: method === 'gamma', columns: length };
    }),
    sources: Array.from(widths, ([{ storedAt, ...source }, columns], place) => ({
      ...source,
      ...(storedAt ?? { ancestor: ownPlace, place }),
      columns,
    })),
  };
  const columns = [...index.resamplings, ...index.sources].reduce((count, part) => count + part.columns, 1);
  const data = new Float64Array(all.length * columns);
  let next = 0;
  for (const observable of all) {
    data[next++] = observable.value;
    for (const resampling of resamplings) {
      data.set(sampledOn(observable, resampling), next);
      next += resampling.length;
    }
    for (const [source, width] of widths) {
      data.set(observable.shifts.get(source) ?? [], next);
      next += width;
    }
  }
  const matrix = { type: 'float64' as const, ...namedAxes({ observable: all.length, column: columns }), data };
  return { index: JSON.stringify(index), matrix };
}

/** Reads the observables of several results, so that what they have in common is one and the same object in all. */
export class ObservableReader {
  private readonly resamplings = new Map<string, Resampling>();
  private readonly asStored = new Map<string, Resampling>();
  private readonly sources = new Map<string, IndependentSource>();

  /** `ancestors` says which ensemble each fit is of. */
  constructor(private readonly ancestors: Partial<ResamplingOrigin>[]) {}

  /** `places` has, for each of the result's own ancestors, its place among those of the reader. */
  read({ observables }: Result, places: number[]): Map<string, Observable> {
    if (!observables) return new Map();
    const index = JSON.parse(observables.index) as Index;
    const data = observables.matrix.data as Float64Array;
    const resamplings = index.resamplings.map((one) => this.resamplingFor(one, places[one.ancestor]));
    const sources = index.sources.map(({ cause, lacksSamples, ancestor, place }) =>
      this.sourceFor({ cause, lacksSamples, storedAt: { ancestor: places[ancestor], place } }),
    );
    let next = 0;
    const take = (count: number) => data.subarray(next, (next += count));
    const readRow = (): Observable => {
      const [value] = take(1);
      const samples: Observable['samples'] = new Map();
      for (const [k, resampling] of resamplings.entries()) {
        const sampled = take(index.resamplings[k].columns);
        // Two resamplings that were apart when the result was made may now be known to be of one ensemble.
        const earlier = samples.get(resampling);
        samples.set(resampling, earlier ? earlier.map((x, sample) => x + (sampled[sample] - value)) : sampled);
      }
      const shifts = sources.map((source, k) => [source, take(index.sources[k].columns)] as const);
      return { value, samples, shifts: new Map(shifts.filter(([, some]) => some.some((x) => x !== 0))) };
    };
    return new Map(index.names.map((name) => [name, readRow()]));
  }

  /** An observable that is not stored, with its sources replaced by the equal ones that have been read. */
  withKnownSources(observable: Observable): Observable {
    return {
      ...observable,
      shifts: new Map(Array.from(observable.shifts, ([source, some]) => [this.sourceFor(source), some])),
    };
  }

  private resamplingFor({ binning, bootstrap, gamma }: Index['resamplings'][number], ancestor: number): Resampling {
    const { ensemble = 0, renumbering } = this.ancestors[ancestor];
    // Most fits of an ensemble are stored with the same bins, and need not be matched again.
    const asStored = JSON.stringify([ensemble, renumbering, binning, bootstrap, gamma]);
    const known = this.asStored.get(asStored);
    if (known) return known;
    const resampling = gamma ? new GammaResampling(binning) : new Resampling(binning, bootstrap);
    resampling.origin = { ancestor, ensemble, renumbering };
    const places = binnedPlaces(resampling).flat();
    const configurations = places.map(({ chain, trajectory }) => `${trajectory} ${chain}`);
    const key = JSON.stringify([ensemble, configurations, binning.size, bootstrap, gamma]);
    const shared = this.resamplings.get(key) ?? resampling;
    this.resamplings.set(key, shared);
    this.asStored.set(asStored, shared);
    return shared;
  }

  private sourceFor(source: IndependentSource): IndependentSource {
    const key = JSON.stringify(source.storedAt);
    if (!this.sources.has(key)) this.sources.set(key, source);
    return this.sources.get(key) as IndependentSource;
  }
}
