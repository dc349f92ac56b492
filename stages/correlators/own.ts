/** A user's own contraction, as a stage. */
import { z } from 'zod';
import { Failure, Refusal } from '../../schemas/errors.js';
import { coordinate, type Coordinate, type Lattice } from '../../schemas/lattice.js';
import { correlators } from '../support/data/correlators.js';
import { gaugeField, type GaugeField } from '../support/data/gauge-field.js';
import { propagator, type Propagator } from '../support/data/propagator.js';
import { defineStage, many, type Input, type Stage } from '../support/stage.js';

/** One hit of a source on one configuration. Each call gets copies of its own. */
export interface ContractionInputs<Params> {
  lattice: Lattice;
  /** A point's origin, or (0, 0, 0, τ) for a wall. */
  origin: Coordinate;
  /** For each quark that was asked for, its columns: 12 (3 · spin + colour), 4 (spin) or 1, by the source's type. */
  quarks: Propagator[][];
  /** With `needsLinks`, the field that the quarks moved in: U_μ(x) is the matrix at 18 (4 site + μ). Otherwise empty. */
  links: Float64Array;
  params: Params;
}

export interface Contraction<Params = undefined> {
  name: string;
  /** Edits of the code are noticed. Raise this when something else that it reads changes, such as a data file. */
  version: number;
  channels: string[];
  needsLinks?: boolean;
  /** For each channel, T pairs (re, im), one after another. It must depend on its inputs alone. */
  contract(inputs: ContractionInputs<Params>): Record<string, ArrayLike<number>>;
}

const definition = z.strictObject({
  name: z.string().regex(/^[\w-]+$/, 'use letters, digits and hyphens'),
  version: z.int().min(1),
  channels: z
    .array(z.string().min(1))
    .min(1)
    .refine((names) => new Set(names).size === names.length, 'name each channel once'),
  needsLinks: z.boolean().optional(),
  contract: z.custom((value) => typeof value === 'function', 'give a function'),
});

/** Checks a contraction, and gives it back. */
export function defineContraction<Params = undefined>(contraction: Contraction<Params>): Contraction<Params> {
  const [issue] = definition.safeParse(contraction).error?.issues ?? [];
  if (issue) throw new Refusal(`${['contraction', ...issue.path].join('.')}: ${issue.message}`);
  return contraction;
}

function checkChannel(channel: string, numbers: ArrayLike<number> | undefined, T: number): ArrayLike<number> {
  if (numbers?.length !== 2 * T)
    throw new Failure(`the channel ${channel} has ${numbers?.length ?? 'no'} numbers; return ${T} pairs (re, im)`);
  const wrong = Array.from(numbers).findIndex((number) => !Number.isFinite(number));
  if (wrong >= 0) throw new Failure(`the channel ${channel} is ${numbers[wrong]} at t = ${wrong >> 1}`);
  return numbers;
}

/** Checks what `contract` has returned, and puts its channels one after another. */
export function channelValues(found: ReturnType<Contraction['contract']>, channels: string[], T: number): Float64Array {
  if (found instanceof Promise) {
    found.catch(() => undefined);
    throw new Failure('contract gives a promise; make it a plain function, not an async one');
  }
  const values = new Float64Array(2 * T * channels.length);
  for (const [place, channel] of channels.entries())
    values.set(checkChannel(channel, found?.[channel], T), 2 * T * place);
  return values;
}

/** How the names of users' stages begin. */
export const OWN_STAGE = 'contract.own.';

export const quarkInput = (place: number) => `quark${place + 1}`;

const inputsNamed = (names: string[]): Record<string, Input> =>
  Object.fromEntries(names.map((name) => [name, name === 'field' ? gaugeField : many(propagator)]));

/** A user's code may change its input, which other stages share. So it gets a copy of each field when it first reads that. */
function copyOnRead(column: Propagator): Propagator {
  const copies: Partial<Propagator> = {};
  const field = (name: 'quark' | 'midpoint') => ({
    enumerable: true,
    get: () => (copies[name] ??= column[name].slice()),
    set: (value: Float64Array) => void (copies[name] = value),
  });
  const fields = { quark: field('quark'), midpoint: field('midpoint') };
  return Object.defineProperties({ lattice: [...column.lattice] }, fields) as Propagator;
}

/** `code` is a digest of all the code that `contract` runs. It is in the recipe, so that any edit runs the stage again. */
export function stageOf<Params>(own: Contraction<Params>, quarkCount: number, code: string) {
  const { name, version, needsLinks } = own;
  const channels = [...own.channels];
  const quarkNames = Array.from({ length: quarkCount }, (_, place) => quarkInput(place));
  return defineStage({
    name: OWN_STAGE + name,
    version,
    params: z.object({
      origin: coordinate,
      params: z.json().optional(),
      channels: z.array(z.string()).default(channels),
      code: z.literal(code).default(code),
    }),
    inputs: inputsNamed(needsLinks ? [...quarkNames, 'field'] : quarkNames),
    output: correlators,
    run(asked, given) {
      if (asked.code !== code)
        throw new Failure(`the plug-in that defines ${name} has been edited since the run began; run the study again`);
      const { origin, params } = structuredClone(asked);
      const quarks = quarkNames.map((quark) => (given[quark] as Propagator[]).map(copyOnRead));
      const lattice: Lattice = [...quarks[0][0].lattice];
      const T = lattice[3];
      const links = (given.field as GaugeField | undefined)?.links.slice() ?? new Float64Array();
      const found = own.contract({ lattice, origin, quarks, links, params: params as Params });
      return { channels, T, values: channelValues(found, channels, T) };
    },
  });
}

export type OwnStage = ReturnType<typeof stageOf>;

/** A stand-in for a user's stage, with no code. It serves a process that only looks up recipes and passes tasks to workers. */
export const outlineOfOwn = (name: string, version: number, inputNames: string[]): Stage => ({
  name,
  version,
  params: z.unknown(),
  inputs: inputsNamed(inputNames),
  output: correlators,
  run() {
    throw new Failure(`${name} runs only where its plug-in is loaded`);
  },
});
