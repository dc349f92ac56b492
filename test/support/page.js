/** Reads a report without a browser. */
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';

export const parsed = (text) => parseHTML(text).document;
export const all = (within, selector) => [...within.querySelectorAll(selector)];
export const texts = (within, selector) => all(within, selector).map((element) => element.textContent);

/** The rows that a table's button would copy. */
export function csvOf(page, title) {
  const table = all(page, 'figure.table').find((figure) => figure.querySelector('b').textContent === title);
  return parse(all(table, 'button')[1].getAttribute('data-copy'), { columns: true, cast: true });
}
