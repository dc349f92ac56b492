/** pyerrors' JSON. An object has means, and for each configuration of each chain the distances from them. */
import { z } from 'zod';
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { requireWithinLimit } from '../limits.js';
import { isWhole } from './numbers.js';
import { listOf, parseJson } from './json.js';
import { chosenSamples, unnamedChannel, type Reading, type Sample } from './sample.js';

export const isPyerrors = (text: string) => /^\s*\{/.test(text) && /"obsdata"|"program":\s*"pyerrors/.test(text);

const LONGEST_LAYOUT = 100;

/** Null stands for NaN: a slice that is not defined. */
const numbers = listOf(z.number().nullable());
const chain = z.object({ name: z.string(), deltas: listOf(numbers) });
const stored = z.object({
  type: z.string(),
  layout: z.string().default('1'),
  tag: z.unknown().optional(),
  value: numbers,
  data: listOf(z.object({ id: z.string(), replica: listOf(chain) })).default([]),
  cdata: z.array(z.unknown()).default([]),
});
const document = z.object({
  description: z.unknown().optional(),
  obsdata: listOf(stored).refine((all) => all.length > 0, 'expected at least one object'),
});
type Stored = z.infer<typeof stored> & { where: string };

/** `dump_dict_to_json` leaves DICTOBS3 in its dictionary where the object number 3 was. */
function keysIn(value: unknown, path: string[], found = new Map<number, string>()): Map<number, string> {
  const index = typeof value === 'string' && /^DICTOBS(\d+)$/.exec(value)?.[1];
  if (index) found.set(Number(index), path.join('/'));
  if (typeof value === 'object' && value && path.length < 32)
    for (const [key, inner] of Object.entries(value)) keysIn(inner, [...path, key], found);
  return found;
}

/** A Corr has its own tag after those of its slices. A list has one if all its members agree. */
function tagOf({ type, tag }: Stored): string | undefined {
  const tags = z.array(z.unknown()).safeParse((tag as { tag?: unknown } | null)?.tag ?? tag).data ?? [];
  const last = tags.at(-1);
  const isOwn = type === 'Corr' || tags.every((one) => one === last);
  return isOwn && typeof last === 'string' && last !== 'None' && last !== '' ? last : undefined;
}

/** A list that is dumped as it is becomes an object for each of its slices. */
function joined(objects: Stored[]): Stored {
  const chains = objects.map(({ data }) => data.flatMap(({ replica }) => replica));
  const outlines = chains.map((all) => all.map(({ name, deltas }) => `${name} ${deltas.map(([n]) => n)}`).join());
  const odd = outlines.findIndex((outline) => outline !== outlines[0]);
  if (odd >= 0)
    throw new Failure(`obsdata[${odd}] is on other configurations than obsdata[0], so they are no correlator`);
  const replica = chains[0].map(({ name, deltas }, r) => ({
    name,
    deltas: deltas.map(([n], row) => [n, ...chains.flatMap((all) => all[r].deltas[row].slice(1))]),
  }));
  return {
    type: 'List',
    where: 'obsdata',
    layout: String(objects.length),
    value: objects.flatMap(({ value }) => value),
    data: objects[0].data.map(({ id }) => ({ id, replica })),
    cdata: objects.flatMap(({ cdata }) => cdata),
  };
}

/** Where each correlator of an object lies among its values. Time is a Corr's first axis, and an Array's longest. */
function componentsOf({ type, layout, value, where }: Stored): { suffix: string; places: number[] }[] {
  const shape = (layout.slice(0, LONGEST_LAYOUT).match(/\d+/g) ?? []).map(Number);
  if (value.length === 0 || shape.reduce((a, b) => a * b, 1) !== value.length) {
    throw new Failure(
      `${where}: the layout ${quoted(layout)} does not fit ${value.length} values; the file is damaged`,
    );
  }
  const time = type === 'Corr' ? 0 : shape.indexOf(Math.max(...shape));
  requireWithinLimit('correlators', value.length / (shape[time] ?? 1));
  const strides = shape.map((_, axis) => shape.slice(axis + 1).reduce((a, b) => a * b, 1));
  const others = [...shape.keys()].filter((axis) => axis !== time && shape[axis] > 1);
  const indicesOf = (place: number) => others.map((axis) => Math.floor(place / strides[axis]) % shape[axis]).join('_');
  return [...groupBy(value.keys(), indicesOf)].map(([indices, places]) => ({
    suffix: indices && `/${indices}`,
    places,
  }));
}

function samplesOf({ value, data, cdata, where }: Stored, places: number[]): Omit<Sample, 'channel'>[] {
  if (data.length !== 1 || cdata.length > 0) {
    const from = cdata.length > 0 ? 'inputs with errors of their own (cdata)' : `${data.length} ensembles`;
    throw new Failure(`${where} depends on ${from}, so it has no samples; export the correlator of one ensemble`);
  }
  const [{ id, replica: chains }] = data;
  return chains.flatMap(({ name, deltas }) =>
    deltas.map(([trajectory, ...row], k) => {
      const place = `${where}, ${quoted(name)}, row ${k}`;
      if (row.length !== value.length || !isWhole(trajectory ?? NaN)) {
        throw new Failure(
          `${place}: this is not a configuration number and ${value.length} deltas; the file is damaged`,
        );
      }
      const re = places.map((at) => (value[at] ?? NaN) + (row[at] ?? NaN));
      const bad = places.findIndex((at, t) => value[at] !== null && !Number.isFinite(re[t]));
      if (bad >= 0) throw new Failure(`${place}, t = ${bad}: NaN or an infinity; repair or remove this sample`);
      const replica = (name.startsWith(id) && name.slice(id.length).replace(/^\|/, '')) || name;
      return { where: place, trajectory: Number(trajectory), replica, re };
    }),
  );
}

export function readPyerrors(text: string, reading: Reading): Sample[] {
  const { description, obsdata } = parseJson(text, document);
  const all = obsdata.map((one, k): Stored => ({ ...one, where: `obsdata[${k}]` }));
  const keys = keysIn((description as { OBSDICT?: unknown } | null)?.OBSDICT, []);
  const lists = [...all.entries()].filter(([, { value }]) => value.length > 1);
  const objects: [number, Stored][] = lists.length > 0 ? lists : [[-1, joined(all)]];
  const labels = objects.map(([k, object]) => keys.get(k) ?? tagOf(object));
  const counts = groupBy(labels, (label) => label);
  const entries = objects.flatMap(([k, object], index) => {
    const label = labels[index];
    const components = componentsOf(object);
    const unnamed = () => (components.length === 1 ? unnamedChannel(reading) : 'correlator');
    const name = counts.get(label)?.length === 1 ? (label ?? (objects.length === 1 && unnamed())) : false;
    return components.map(({ suffix, places }) => ({ name: (name || `obsdata${k}`) + suffix, object, places }));
  });
  return chosenSamples(entries, reading, ({ object, places }) => samplesOf(object, places));
}
