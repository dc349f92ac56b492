/** The study file as a JSON Schema, for completion in editors. It knows the canonical spellings and the usual short ones. */
import { z } from 'zod';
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
export const canonicalJsonSchema = (study: StudySchema): JsonSchema =>
  z.toJSONSchema(study, {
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

export const studyJsonSchema = (study: StudySchema): JsonSchema => ({
  title: 'zedtwo study',
  ...(withShortForms(canonicalJsonSchema(study)) as JsonSchema),
});
