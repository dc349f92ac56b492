/** Names the columns of a table that were not read, or that were read as values though their names say otherwise. */
import { quoted } from '../../../../../schemas/text.js';
import type { Reading, Sample } from '../sample.js';
import { freeColumns, sliceOfLabel, suggests, type Table } from './columns.js';

const MEANINGS = { weight: 'reweighting factors', replica: 'the names of Markov chains', source: 'source times' };
const ROLES = Object.keys(MEANINGS) as (keyof typeof MEANINGS)[];
const MOST_NAMED = 6;

/** To be called after the table has been read into `samples`. */
export function warnOfUnusedColumns(
  { rows, header, roles, numbers }: Table,
  samples: Sample[],
  reading: Reading,
): void {
  const nameOf = (column: number) => header?.cells[column] ?? '';
  const described = (column: number) => `${column + 1}${nameOf(column) && ` (${quoted(nameOf(column))})`}`;
  const tags = reading.tag?.map((tag) => tag.toLowerCase()) ?? [];
  const isChosen = (column: number) => tags.includes(nameOf(column).toLowerCase());
  const free = freeColumns(roles, rows[0].cells.length);
  // Where tags choose among the columns, the others hold correlators that the study does not want.
  const tagsChooseColumns = free.some(isChosen);
  const unused: number[] = [];
  for (const column of free) {
    if (isChosen(column) || rows.every(({ cells }) => !cells[column])) continue;
    const name = nameOf(column);
    const isRead = numbers.usedColumns.has(column);
    // `t0` may be a source time, or the first slice.
    const isSlice = isRead && sliceOfLabel(name) !== undefined;
    const role = ROLES.find((one) => roles[one] === undefined && suggests(name, one));
    if (role && !isSlice && !samples[0]?.errors) {
      reading.warn(
        `column ${described(column)} ${isRead ? 'is read as values' : 'is not used'}, but seems to hold ${MEANINGS[role]}; ` +
          `give it as columns: { ${role}: ${column + 1} }, or ignore it there`,
      );
    } else if (!isRead && !tagsChooseColumns) unused.push(column);
  }
  if (unused.length === 0) return;
  const shown = unused.slice(0, MOST_NAMED);
  const more = unused.length > MOST_NAMED ? ', …' : '';
  const subject =
    unused.length > 1 ? `columns ${shown.map(described).join(', ')}${more} are` : `column ${described(unused[0])} is`;
  reading.warn(
    `${subject} not used; confirm that with columns: { ignore: [${shown.map((column) => column + 1).join(', ')}${more}] }`,
  );
}
