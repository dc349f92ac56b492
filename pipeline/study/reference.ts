/** Writes docs/study.md from the schemas. */
import { canonicalJsonSchema, type JsonSchema } from '../../schemas/json-schema.js';
import { importedCorrelator } from '../../schemas/results/imported.js';
import { MAX_LIST } from '../../schemas/values.js';
import { schemaFor, type StudyKinds } from './kinds.js';

const INTRODUCTION = `# The study file

<!-- Generated from schemas/ by \`npm run docs\`. -->

A study file says what to measure and how to fit it. This page lists all its keys. Here is a complete study:

\`\`\`yaml
# study.yaml
ensemble: { generate: { lattice: 4^3x16, action: iwasaki, beta: 2.1, count: 10 } }
action: { ls: 4, m5: 1.8 }
quarks: { l: { mass: 0.1 } }
sources: { noise: { type: Z2PSWall, times: [0, 8] } }
measurements: { pion: { type: meson, source: noise, quarks: [l, l] } }
results: { mPi: { type: mass, of: pion, range: [5, 8] } }
\`\`\`

\`\`\`sh
zedtwo run study.yaml
\`\`\`

A study is YAML or JSON, of at most 1 MB. An unknown key is an error. Paths are relative to the study file. Coordinates are
x, y, z, t, and everything is in lattice units.

For completion in an editor, run \`zedtwo schema > study.schema.json\` and begin the study with
\`# yaml-language-server: $schema=study.schema.json\`.

## Spellings

Values can be written in several ways. Changing between them recomputes nothing.

| what | also accepted |
| --- | --- |
| the file | UTF-8, UTF-16 or Latin-1; a byte-order mark; CRLF; tabs; YAML anchors and merge keys |
| a number | \`1e-7\`, \`1.0D-07\`, \`"1e-7"\`; \`0500\` is five hundred |
| a type, channel or method | any letter case, with or without hyphens. Keys and your own names must match exactly |
| a lattice | \`16x16x16x32\`, \`16^3x32\` |
| a range | \`11-16\`, \`11..16\`, \`{ from: 11, to: 16 }\` |
| a selection (a set of whole numbers) | one number, \`0-3\`, \`{ from: 500, to: 2455, step: 5 }\`, or a list of those in any order, such as \`[3, 7-9]\` |
| a list with one item | the item alone |
| a path | a leading \`~\`; in a pattern, \`{trajectory}\` also matches numbers padded with zeros |
`;

const code = (value: unknown) =>
  `\`${typeof value === 'string' ? value : JSON.stringify(value).replaceAll(',', ', ')}\``;

const asSchema = (value: unknown) => value as JsonSchema;
/** For a mapping of names to entries, the schema of one entry. */
const entryOf = (schema: JsonSchema) => (schema.propertyNames ? asSchema(schema.additionalProperties) : schema);
const branchesOf = (schema: JsonSchema): JsonSchema[] =>
  (schema.oneOf ?? schema.anyOf)?.flatMap(branchesOf) ?? [schema];
const isCorrelator = ({ properties }: JsonSchema) => Boolean(properties?.channel && properties.factor);
const isSelection = (schema: JsonSchema) =>
  branchesOf(schema).some(({ properties }) => properties?.from && properties.to && properties.step);

function bounds({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }: JsonSchema): string {
  const limits = { '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum };
  const given = Object.entries(limits).filter(([, limit]) => typeof limit === 'number' && limit <= MAX_LIST);
  return given.map(([sign, limit]) => ` ${sign} ${limit}`).join(',');
}

function describeType(schema: JsonSchema): string {
  if (isSelection(schema)) return 'selection';
  if (isCorrelator(schema)) return '[correlator](#naming-a-correlator)';
  if (schema.anyOf) return [...new Set(branchesOf(schema).map(describeType))].join(' or ');
  if (schema.const !== undefined) return code(schema.const);
  if (schema.enum) return schema.enum.length > 10 ? 'text' : schema.enum.map(code).join(', ');
  if (Array.isArray(schema.items)) {
    const { type, items } = asSchema(schema.items[0]);
    return `${schema.items.length} × ${describeType({ type, items })}`;
  }
  if (schema.type === 'array') return `list of ${describeType(asSchema(schema.items))}`;
  const words: Record<string, string> = { string: 'text', boolean: 'true or false', object: 'mapping' };
  return [schema.type]
    .flat()
    .map((type) => words[String(type)] ?? `${type}${bounds(schema)}`)
    .join(' or ');
}

/** The mappings with keys of their own that a value may be, or be a list of. */
function mappingsIn(schema: JsonSchema): JsonSchema[] {
  if (isSelection(schema) || isCorrelator(schema)) return [];
  return branchesOf(schema).flatMap((branch) => {
    if (branch.properties) return [branch];
    return branch.items && !Array.isArray(branch.items) ? mappingsIn(asSchema(branch.items)) : [];
  });
}

const keysOf = ({ properties = {} }: JsonSchema) =>
  Object.entries(properties).map(([key, value]) => [key, asSchema(value)] as const);

/** Table rows for a mapping's keys. A nested mapping is written out once; `listed` remembers under which key. */
function rows(schema: JsonSchema, nested: boolean, prefix = '', listed = new Map<string, string>()): string[] {
  return keysOf(schema).flatMap(([key, value]) => {
    if (key === 'type') return [];
    const shown = value.default !== undefined && !/^\[?\{\}\]?$/.test(JSON.stringify(value.default));
    const fallback = shown ? code(value.default) : schema.required?.includes(key) ? 'required' : '';
    const path = value.propertyNames ? `${prefix}${key}.NAME` : prefix + key;
    const mappings = nested ? mappingsIn(entryOf(value)) : [];
    const keys = JSON.stringify(mappings.map(({ properties }) => properties));
    const earlier = listed.get(keys);
    if (mappings.length > 0 && !earlier) listed.set(keys, path);
    const type = earlier ? `as ${code(earlier)}` : describeType(value);
    const cells = [code(prefix + key), type, fallback, value.description ?? ''];
    const below = earlier ? [] : mappings.flatMap((mapping) => rows(mapping, true, `${path}.`, listed));
    return [`| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`, ...below];
  });
}

const table = (lines: string[]) =>
  ['| key | value | default | meaning |', '| --- | --- | --- | --- |', ...lines].join('\n');

/** A row that three or more types share is given once, after them. */
function section(key: string, schema: JsonSchema): string[] {
  const mappings = mappingsIn(entryOf(schema));
  if (mappings.length === 0) return [];
  const tables = mappings.map((mapping) => rows(mapping, true));
  const isShared = (row: string) => tables.filter((lines) => lines.includes(row)).length >= 3;
  const parts = mappings.flatMap(({ properties }, index) => {
    const type = properties?.type && asSchema(properties.type);
    const also = tables[index]
      .filter(isShared)
      .map((row) => row.split(' ')[1])
      .filter((name) => !name.includes('.'));
    return [
      ...(type ? [`### type: ${describeType(type)}`, type.description ?? ''] : []),
      table(tables[index].filter((row) => !isShared(row))),
      ...(also.length > 0 ? [`[Shared keys](#shared-keys-of-${key}): ${also.join(', ')}.`] : []),
    ];
  });
  const shared = [...new Set(tables.flat().filter(isShared))];
  const last = shared.length > 0 ? [`### Shared keys of ${key}`, table(shared)] : [];
  return [`## ${key}`, schema.description ?? '', ...parts, ...last];
}

const correlatorSection = () => [
  '## Naming a correlator',
  "To name an imported correlator, write a channel of the result's `of`, a measurement that has one channel, or these keys:",
  table(rows(canonicalJsonSchema(importedCorrelator), false)),
];

export function studyReference(kinds: StudyKinds): string {
  const study = canonicalJsonSchema(schemaFor(kinds));
  const sections = keysOf(study).flatMap(([key, value]) => section(key, value));
  return `${INTRODUCTION}\n${['## Top level', table(rows(study, false)), ...sections, ...correlatorSection()].join('\n\n')}\n`;
}
