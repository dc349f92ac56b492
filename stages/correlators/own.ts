/** A user's own contraction, as a stage. */
import { createHash } from 'node:crypto';
import { z } from 'zod';
import { Failure, Refusal } from '../../schemas/errors.js';
import { coordinate, type Coordinate, type Lattice } from '../../schemas/lattice.js';
import { correlators } from '../support/data/correlators.js';
import { gaugeField, type GaugeField } from '../support/data/gauge-field.js';
import { propagator, type Propagator } from '../support/data/propagator.js';
import { defineStage, many, type Input } from '../support/stage.js';

/** One hit of a source on one configuration. The arrays are shared with other stages, and must not be changed. */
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
  /** An edit of `contract` itself is noticed. Raise this when a function or a constant that it uses changes. */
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

function checked(channel: string, numbers: ArrayLike<number> | undefined, T: number): ArrayLike<number> {
  if (numbers?.length !== 2 * T)
    throw new Failure(`the channel ${channel} has ${numbers?.length ?? 'no'} numbers; return ${T} pairs (re, im)`);
  const wrong = Array.from(numbers).findIndex((number) => !Number.isFinite(number));
  if (wrong >= 0) throw new Failure(`the channel ${channel} is ${numbers[wrong]} at t = ${wrong >> 1}`);
  return numbers;
}

export const quarkInput = (place: number) => `quark${place + 1}`;

/** The channels and the text of the function are in the recipe, so that no edit of them is answered from the store. */
export function stageOf<Params>(own: Contraction<Params>, quarkCount: number) {
  const { name, version, channels, needsLinks } = defineContraction(own);
  const code = createHash('sha256').update(own.contract.toString()).digest('hex').slice(0, 32);
  const quarkNames = Array.from({ length: quarkCount }, (_, place) => quarkInput(place));
  const inputs: Record<string, Input> = Object.fromEntries(quarkNames.map((quark) => [quark, many(propagator)]));
  if (needsLinks) inputs.field = gaugeField;
  return defineStage({
    name: `contract.own.${name}`,
    version,
    params: z
      .object({ origin: coordinate, params: z.json().optional() })
      .transform((given) => ({ ...given, channels, code })),
    inputs,
    output: correlators,
    run({ origin, params }, given) {
      const quarks = quarkNames.map((quark) => given[quark] as Propagator[]);
      const { lattice } = quarks[0][0];
      const links = (given.field as GaugeField | undefined)?.links ?? new Float64Array();
      const found = own.contract({ lattice, origin, quarks, links, params: params as Params });
      const T = lattice[3];
      const values = new Float64Array(2 * T * channels.length);
      for (const [place, channel] of channels.entries())
        values.set(checked(channel, found?.[channel], T), 2 * T * place);
      return { channels, T, values };
    },
  });
}
