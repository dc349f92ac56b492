/** The study file as a JSON Schema, for completion in editors. It knows the canonical spellings and the usual short ones. */
import { z } from 'zod';
import { mapValues } from './collections.js';
import type { StudySchema } from './study.js';

export type JsonSchema = z.core.JSONSchema.JSONSchema;

/** Adds the short forms noted in `alsoSpelled`: text such as `11-16`, one item for a list of one, a number for a formula. */
function withShortForms(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(withShortForms);
  if (typeof value !== 'object' || value === null) return value;
  const schema = Object.fromEntries(Object.entries(value).map(([key, part]) => [key, withShortForms(part)]));
  const { alsoSpelled, description, default: fallback, ...full } = schema;
  if (!alsoSpelled) return schema;
  const short = {
    item: [full.items],
    number: [{ type: 'number' }],
    text: [{ type: 'string' }, ...(full.anyOf ? [{ type: 'integer' }] : [])],
  }[alsoSpelled as 'item' | 'number' | 'text'];
  return { description, default: fallback, anyOf: [full, ...short] };
}

/** Without the short forms. */
export const canonicalJsonSchema = (schema: z.ZodType): JsonSchema =>
  z.toJSONSchema(schema, {
    io: 'input',
    target: 'draft-7',
    override({ zodSchema, jsonSchema }) {
      // zod leaves out the default of a value that is converted on the way in.
      const { def } = zodSchema._zod;
      if (def.type === 'default' || def.type === 'prefault') jsonSchema.default = def.defaultValue;
      // zod also marks such a value as optional if it is part of a union, so work out the required keys here.
      if (def.type === 'object') {
        const required = Object.keys(def.shape).filter((key) => !z.safeParse(def.shape[key], undefined).success);
        if (required.length > 0) jsonSchema.required = required;
      }
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });

/** What may stand in place of any value: a text with a variable in it, or a loop that gives single values. */
const DEFINITIONS = {
  loop: {
    description: 'Repeats this entry or list item for every combination of these values: { l: [l1, l2] }.',
    type: 'object',
    additionalProperties: {},
  },
  unexpanded: {
    anyOf: [
      { type: 'string', pattern: '\\$[^\\d\\s]' },
      {
        type: 'object',
        properties: { for: { $ref: '#/definitions/loop' }, each: { description: 'The value of each repeat.' } },
        required: ['for', 'each'],
        additionalProperties: false,
      },
    ],
  },
};

/** An editor sees a study before it is written out. `depth` is 1 for a section, and 2 for an entry of a section. */
function withVariables(schema: JsonSchema, depth = 0): JsonSchema {
  const member = (given: unknown) => {
    const { description, default: fallback, ...rest } = given as JsonSchema;
    const anyOf = [withVariables(rest, depth + 1), { $ref: '#/definitions/unexpanded' }];
    return Object.keys(rest).length === 0 ? (given as JsonSchema) : { description, default: fallback, anyOf };
  };
  const { properties, additionalProperties, items, anyOf, oneOf, ...rest } = schema;
  const changed: JsonSchema = rest;
  // If `type` is a variable, an entry fits several kinds.
  const branches = anyOf ?? oneOf;
  if (branches) changed.anyOf = branches.map((branch) => withVariables(branch, depth));
  if (properties) changed.properties = mapValues(properties, member);
  if (rest.type === 'object' && depth > 1)
    changed.properties = { ...changed.properties, for: { $ref: '#/definitions/loop' } };
  if (additionalProperties !== undefined)
    changed.additionalProperties = additionalProperties && member(additionalProperties);
  if (items) changed.items = Array.isArray(items) ? items.map(member) : member(items);
  return changed;
}

export const studyJsonSchema = (study: StudySchema): JsonSchema => ({
  title: 'zedtwo study',
  ...withVariables(withShortForms(canonicalJsonSchema(study)) as JsonSchema),
  definitions: { ...(canonicalJsonSchema(study).definitions as object), ...DEFINITIONS },
});
