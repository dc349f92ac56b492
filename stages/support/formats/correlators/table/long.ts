/** Tables with a row for each sample and time slice. */
import { groupBy } from '../../../../../schemas/collections.js';
import { Failure } from '../../../../../schemas/errors.js';
import { quoted } from '../../../../../schemas/text.js';
import { looksNumeric, type Row } from '../numbers.js';
import { NeedsKeys, type Reading, type Sample } from '../sample.js';
import { freeColumns, suggests, type Table } from './columns.js';
import { correlatorAt, labelsOf } from './labels.js';

/** Two rows for one slice of one sample differ in something that the study has not named. */
function twice({ header, roles }: Table, problem: string, first: Row, second: Row, { columns }: Reading): Failure {
  const differing = freeColumns(roles, first.cells.length).filter((k) => first.cells[k] !== second.cells[k]);
  for (const role of ['source', 'replica'] as const) {
    const name = differing.map((k) => header?.cells[k]).find((one) => suggests(one, role));
    if (name === undefined || roles[role] !== undefined) continue;
    const message = `${problem}, with another ${quoted(name)}; set columns: { ${role}: ${quoted(name)} }`;
    return new NeedsKeys(message, { columns: { ...columns, [role]: name } });
  }
  // Rows with different names are different correlators, which must not be averaged.
  const named = differing.find((k) => ![first, second].some(({ cells }) => !cells[k] || looksNumeric(cells[k])));
  if (named !== undefined) {
    const names = `${quoted(second.cells[named])}, not ${quoted(first.cells[named])}`;
    return new Failure(
      `${problem}, but column ${named + 1} has ${names}; name that column in columns as tag if these are ` +
        'different correlators, or as replica if they are different chains',
    );
  }
  return new Failure(
    `${problem}; if a column tells the rows apart, name it in columns as source, replica or tag; ` +
      'otherwise set repeats: average or last',
  );
}

/** With no trajectory numbers, a sample ends where t stops rising. */
export function longSamples(table: Table, channel: string, time: number, value: number, reading: Reading): Sample[] {
  const { rows, numbers } = table;
  const { imaginary } = table.roles;
  const seen = new Map<string, number>();
  const latest = new Map<string, { t: number; block: number }>();
  const entries = rows.map((row) => {
    const t = numbers.whole(row, time, 'time slice');
    const labels = labelsOf(table, row);
    const key = `${labels.trajectory} ${labels.source} ${labels.replica}`;
    let block = 0;
    if (labels.trajectory === undefined) {
      const before = latest.get(key);
      block = before ? before.block + Number(t <= before.t) : 0;
      latest.set(key, { t, block });
    } else if (reading.repeats) {
      block = seen.get(`${t} ${key}`) ?? 0;
      seen.set(`${t} ${key}`, block + 1);
    }
    return { row, t, labels, sample: `${block} ${key}` };
  });
  return [...groupBy(entries, ({ sample }) => sample).values()].map((slices) => {
    const [first] = slices.sort((a, b) => a.t - b.t);
    const odd = slices.findIndex(({ t }, k) => t !== first.t + k);
    if (odd > 0) {
      const before = slices[odd - 1];
      const { row, t, labels } = slices[odd];
      const sample = `line ${row.line}: ${labels.trajectory === undefined ? 'this sample' : `trajectory ${labels.trajectory}`}`;
      if (t !== before.t) throw new Failure(`${sample} has no row for t = ${before.t + 1}`);
      throw twice(table, `${sample} has t = ${t} already on line ${before.row.line}`, before.row, row, reading);
    }
    const reweighed = slices.find(({ labels }) => labels.weight !== first.labels.weight);
    if (reweighed)
      throw new Failure(
        `line ${reweighed.row.line}: this row has another weight than line ${first.row.line} of the same sample`,
      );
    return {
      channel,
      where: `line ${first.row.line}`,
      ...first.labels,
      firstTime: first.t,
      re: slices.map(({ row }) => correlatorAt(table, row, value)),
      im: imaginary === undefined ? undefined : slices.map(({ row }) => correlatorAt(table, row, imaginary)),
    };
  });
}
