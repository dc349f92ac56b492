/** What the planner knows of where a result comes from. */
import type { DataSet, DataSetPart } from '../data-sets.js';
import type { PlannedResult } from '../graph.js';

/** One study of a plan. */
export interface Home {
  /** Its name in `studies` or else its file, with its variant: see `titleOf`. Absent for the study that is run. */
  name?: string;
  /** The same without the variant. */
  study?: string;
  /** Present if only this variant leads to it. */
  variant?: string;
  dataSets: DataSet[];
}

/** A number with an error, by its path in the summary of a result. */
export interface Used {
  origin: Origin;
  path: string;
}

/** The RI/SMOM schemes of the renormalisation factors in a number, and those of its conversions to MS-bar. */
export interface Schemes {
  factors?: string[];
  conversions?: string[];
}

export interface Origin extends PlannedResult {
  name: string;
  home: Home;
  /** Equal for results that are one and the same number. By default, that is so where their nodes are. */
  identity?: string;
  original?: Origin;
  /** Every result that a derived one is made of, directly or not. */
  ancestors?: Origin[];
  /** Set for an ancestor that stands for a variant, as a source of error. */
  isVariant?: true;
  /** What a fit is made on. */
  dataSet?: DataSet;
  /** The part of that data set which holds the fit's measurement. */
  measured?: DataSetPart;
  /** The paths of its other numbers with errors. Absent where only the stored result can tell. */
  quantities?: string[];
  /** For its number at this path. Absent if none of its numbers depends on a scheme. */
  schemesOf?(path: string): Schemes;
}

export const identityOf = ({ original, identity, node }: Origin): string =>
  original ? identityOf(original) : (identity ?? `node ${node.id}`);
