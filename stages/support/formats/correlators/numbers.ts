/** Numbers as programs and spreadsheets write them. */
import { Failure } from '../../../../schemas/errors.js';
import type { ImportOptions } from '../../../../schemas/measurements/import.js';
import { quoted } from '../../../../schemas/text.js';

export interface Row {
  /** Counted from 1, as an editor does. */
  line: number;
  cells: string[];
}

const USUAL = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/;
/** Fortran writes D for E, and leaves the letter out of an exponent of three digits. */
const PLAIN = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+))(?:[edq]([+-]?\d+)|(?<=\.\d+)([+-]\d{3}))?$/i;
const WITH_ANY_MARK = /^[+\-−]?[.,]?\d+(?:[.,'’\u00a0\u202f ]\d{3})*(?:\.\d*|,\d+)?(?:[edq]?[+\-−]\d+|[edq]\d+)?$/i;
const NOT_FINITE = /^([+-]?(nan(\(\w*\))?|inf(inity)?|1\.#\w+)|n\/?a|null|\*+|#(n\/a|\w+!|div\/0!))$/i;
const LONGEST = 400;

/** Whether a cell stands where a number should: NaN and its kin do, so that they are reported and not passed over. */
export const looksNumeric = (cell: string) =>
  cell.length < LONGEST && !cell.includes(' ') && (WITH_ANY_MARK.test(cell) || NOT_FINITE.test(cell));

/** 1,234 and 1.234 are fractions in one country and thousands in the next. */
const EITHER = /^[+\-−]?[1-9]\d{0,2}[.,]\d{3}$/;

type Mark = NonNullable<ImportOptions['decimal']>;

function markOf(rows: Row[]): Mark {
  let ambiguity: Failure | undefined;
  for (const { line, cells } of rows) {
    for (const cell of cells) {
      const marks = looksNumeric(cell) ? cell.replace(/[^.,]/g, '') : '';
      if (marks === '' || /^(.)\1+$/.test(marks)) continue;
      if (!EITHER.test(cell)) return marks.endsWith(',') ? 'comma' : 'point';
      if (marks === ',') {
        ambiguity ??= new Failure(
          `line ${line}: the comma in ${quoted(cell)} could mark decimals or thousands; set decimal: comma or point`,
        );
      }
    }
  }
  if (ambiguity) throw ambiguity;
  return 'point';
}

const GROUPED = {
  point: /^[+-]?[1-9]\d{0,2}([,'’\u00a0\u202f ]\d{3})+(\.\d*)?$/,
  comma: /^[+-]?[1-9]\d{0,2}([.'’\u00a0\u202f ]\d{3})+(,\d*)?$/,
};

/** Reads the cells of one file, which has one decimal mark. */
export class Numbers {
  private readonly mark: Mark;
  /** The columns from which a value has been taken. */
  readonly usedColumns = new Set<number>();

  constructor(
    rows: Row[],
    private readonly stated?: Mark,
  ) {
    this.mark = stated ?? markOf(rows);
  }

  /** NaN for what is no number. */
  parse(cell = ''): number {
    if (cell.length >= LONGEST) return NaN;
    if (this.mark === 'point' && USUAL.test(cell)) return Number(cell) + 0;
    let text = cell.replaceAll('−', '-');
    if (GROUPED[this.mark].test(text) && (this.stated || !EITHER.test(text))) {
      text = text.replace(this.mark === 'point' ? /[^\d.+-]/g : /[^\d,+-]/g, '');
    }
    if (this.mark === 'comma') text = text.includes('.') ? '' : text.replace(',', '.');
    const match = PLAIN.exec(text);
    return match ? Number(`${match[1]}e${match[2] ?? match[3] ?? 0}`) + 0 : NaN;
  }

  value({ line, cells }: Row, column: number): number {
    this.usedColumns.add(column);
    const cell = cells[column];
    const value = this.parse(cell);
    if (Number.isFinite(value)) return value;
    const where = `line ${line}, column ${column + 1}`;
    if (!cell) throw new Failure(`${where}: a value is missing`);
    if (NOT_FINITE.test(cell) || !Number.isNaN(value)) {
      throw new Failure(`${where}: ${quoted(cell)} is not a finite number; repair or remove this sample`);
    }
    const hint = looksNumeric(cell)
      ? ` with a decimal ${this.mark}, which this file is taken to use (see decimal)`
      : '';
    throw new Failure(`${where}: ${quoted(cell)} is not a number${hint}`);
  }

  whole(row: Row, column: number, what: string): number {
    const value = this.value(row, column);
    if (isWhole(value)) return value;
    throw new Failure(
      `line ${row.line}, column ${column + 1}: ${quoted(row.cells[column])} is not a ${what}, ` +
        'which is a whole number from 0 up; see columns',
    );
  }
}

export const isWhole = (value: number) => Number.isInteger(value) && value >= 0 && value < 2 ** 31;

/** A number that a program printed, at the place `where`. */
export function printedNumber(text: string, where: string): number {
  const value = text.length < LONGEST && /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) + 0 : NaN;
  if (Number.isFinite(value)) return value;
  throw new Failure(
    NOT_FINITE.test(text)
      ? `${where}: ${quoted(text)} is not a finite number; repair or remove this sample`
      : `${where}: ${quoted(text)} is not a number; the file is damaged, so copy it again`,
  );
}

/** C's %e has an exponent of two digits or more, so a last line that has neither that nor a line end was cut short. */
export function requireWholeLastNumber(lines: string[]): void {
  if (/(^|e[+-]\d\d+|\s)$/i.test(lines[lines.length - 1].slice(-20))) return;
  throw new Failure(`line ${lines.length}: the file is cut off within this line; copy it again`);
}
