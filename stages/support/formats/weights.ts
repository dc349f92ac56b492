/** Reads reweighting factors: a text table, or the ms1.dat of openQCD. */
import { Failure } from '../../../schemas/errors.js';
import { decodeFile } from '../../../schemas/text.js';
import type { InputFile } from '../stage.js';
import { rejectImpostor } from './content.js';
import { looksNumeric, Numbers } from './correlators/numbers.js';
import { suggests, usualRole } from './correlators/table/columns.js';
import { labelsOf } from './correlators/table/labels.js';
import { sheetOf, type Sheet } from './correlators/table/rows.js';
import { Budget, wholeFile } from './limits.js';

export interface Weight {
  /** Its place in the file, such as "line 12". */
  where: string;
  replica?: string;
  trajectory: number;
  weight: number;
}

/** An ms1.dat starts with its number of factors, and gives the number of parts and sources of each. */
const LARGEST_COUNT = 10_000;

/** The layout of one record of an ms1.dat. It starts with the configuration's number. */
interface Ms1Layout {
  headerBytes: number;
  recordBytes: number;
  /** For each part of each factor: where its estimates of −ln w start within the record, their count and spacing. */
  parts: { start: number; count: number; stride: number }[];
}

/**
 * Each factor is a product of parts, and each part has two numbers for each random source: the source's squared norm,
 * and an estimate of −ln w. openQCD 1.4 has one part for each factor. From 2.0 on the header counts the factors twice
 * and ends with 0, the numbers have quadruple precision, and those of a factor lie in two arrays with headers of 16 bytes.
 */
function ms1Layout(header: number[], version: '1.4' | '1.6' | '2'): Ms1Layout | undefined {
  const factors = version === '2' ? header[0] / 2 : header[0];
  const counts = header.slice(1, 1 + (version === '1.4' ? 1 : 2) * factors);
  const isWhole =
    Number.isInteger(factors) && counts.length >= factors && counts.every((n) => n > 0 && n <= LARGEST_COUNT);
  if (!isWhole || (version === '2' && header[1 + counts.length] !== 0)) return undefined;
  const parts: Ms1Layout['parts'] = [];
  let end = 4;
  for (const [factor, count] of counts.slice(-factors).entries()) {
    const partCount = version === '1.4' ? 1 : counts[factor];
    const stride = version === '2' ? 16 : 8;
    if (version === '2') end += 32 + partCount * count * stride;
    for (let part = 0; part < partCount && parts.length <= LARGEST_COUNT; part++) {
      if (version !== '2') end += count * stride;
      parts.push({ start: end, count, stride });
      end += count * stride;
    }
  }
  return { headerBytes: 4 * (counts.length + (version === '2' ? 2 : 1)), recordBytes: end, parts };
}

/** ln of the mean of exp(−x), free of overflow. */
function logMeanFactor(estimates: number[]): number {
  const least = Math.min(...estimates);
  return Math.log(estimates.reduce((total, x) => total + Math.exp(least - x), 0) / estimates.length) - least;
}

/** The weight is the product of all the factors in the file, as openQCD's own analysis takes it. */
function readMs1(view: DataView): Weight[] {
  const headerLength = Math.min(view.byteLength >> 2, 2 * LARGEST_COUNT + 2);
  const header = Array.from({ length: headerLength }, (_, k) => view.getInt32(4 * k, true));
  const candidates = (['2', '1.6', '1.4'] as const).flatMap((version) => {
    const layout = ms1Layout(header, version);
    if (!layout) return [];
    const records = (view.byteLength - layout.headerBytes) / layout.recordBytes;
    const starts = Array.from({ length: Math.floor(records) }, (_, k) => layout.headerBytes + k * layout.recordBytes);
    const numbers = starts.map((start) => view.getInt32(start, true));
    const isRising = numbers.length > 0 && numbers.every((n, k) => n > (numbers[k - 1] ?? -1));
    return isRising ? [{ ...layout, starts, numbers, isWhole: Number.isInteger(records) }] : [];
  });
  const found = candidates.find(({ isWhole }) => isWhole);
  if (!found && candidates.length > 0)
    throw new Failure(`the file is cut off after configuration ${candidates[0].numbers.at(-1)}; copy it again`);
  if (!found) throw new Failure('this is neither a text table of weights nor a whole ms1.dat of openQCD 1.4, 1.6 or 2');
  return found.starts.map((record, k) => {
    const logarithms = found.parts.map(({ start, count, stride }) =>
      logMeanFactor(
        Array.from({ length: count }, (_, source) => view.getFloat64(record + start + source * stride, true)),
      ),
    );
    const weight = Math.exp(logarithms.reduce((total, x) => total + x, 0));
    const where = `record ${k + 1}`;
    if (Number.isFinite(weight) && weight > 0) return { where, trajectory: found.numbers[k], weight };
    throw new Failure(
      `${where}: the weight of configuration ${found.numbers[k]} is not a finite, positive number; measure it again`,
    );
  });
}

/** By the names in a header. Without names: trajectory and weight, and a column of words for the chain. */
function columnsOf({ rows: [first], titles, comments }: Sheet) {
  const columns = [...first.cells.keys()];
  if (columns.length < 2)
    throw new Failure(`line ${first.line}: this row has one number; give a trajectory and its weight`);
  const namesColumn = (name: string) => usualRole(name) === 'trajectory' || suggests(name, 'weight');
  const header = [...titles, ...comments].find(
    ({ cells }) => cells.length === columns.length && cells.some(namesColumn),
  );
  const named = (test: (name: string) => boolean) => columns.filter((column) => header && test(header.cells[column]));
  const [replica] = [
    ...named((name) => suggests(name, 'replica')),
    ...(header ? [] : columns.filter((k) => !looksNumeric(first.cells[k]))),
  ];
  const numeric = columns.filter((column) => column !== replica);
  const [trajectory = numeric[0]] = named((name) => usualRole(name) === 'trajectory');
  const namedWeights = named((name) => suggests(name, 'weight'));
  const weights = namedWeights.length > 0 ? namedWeights : numeric.filter((column) => column !== trajectory);
  if (weights.length === 1 && weights[0] !== trajectory) return { replica, trajectory, weight: weights[0] };
  throw new Failure(
    `line ${first.line}: it is not clear which of the ${columns.length} columns are the trajectory and the weight; ` +
      'put a header above them, such as "trajectory replica weight", and multiply several factors into one weight',
  );
}

function readTable(text: string): Weight[] {
  const sheet = sheetOf(text, { single: false, warn: () => undefined });
  const { rows } = sheet;
  const roles = { ...columnsOf(sheet), ignored: [] };
  const table = { rows, roles, numbers: new Numbers(rows) };
  return rows.map((row) => {
    if (row.cells.length !== rows[0].cells.length)
      throw new Failure(
        `line ${row.line}: this row has ${row.cells.length} columns, where line ${rows[0].line} has ${rows[0].cells.length}`,
      );
    const { trajectory = 0, replica, weight = NaN } = labelsOf(table, row);
    return { where: `line ${row.line}`, trajectory, replica, weight };
  });
}

export function readWeights(file: InputFile): Weight[] {
  const content = new Budget().open(file);
  rejectImpostor(content);
  const bytes = wholeFile(content);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const isBinary = bytes.length >= 4 && view.getUint32(0, true) <= 2 * LARGEST_COUNT;
  return isBinary ? readMs1(view) : readTable(decodeFile(bytes, undefined, []).text);
}
