/** The logical content of an artifact: exactly what its digest covers and its HDF5 file shows. */

export type Attribute = string | number | string[] | number[];

interface Axes {
  /** Slowest axis first. */
  shape: number[];
  /** One name for each axis. */
  axes: string[];
}

/** Complex data holds re, im pairs, so it is twice as long as its shape says. */
export type Dataset = Axes &
  (
    | { type: 'float64' | 'complex128'; data: Float64Array }
    | { type: 'complex64'; data: Float32Array }
    | { type: 'int32'; data: Int32Array }
  );

export interface Artifact {
  /** What this is: `gauge`, `propagator`, and so on. */
  kind: string;
  attributes: Record<string, Attribute>;
  datasets: Record<string, Dataset>;
}

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/**
 * What a stage noticed while it ran, such as a file's header or an iteration count. Notes go in the record and never
 * in a digest, so they cannot make any later stage run again.
 */
export type Notes = Record<string, Json>;
