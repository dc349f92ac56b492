/** The text that `zedtwo expand` prints. Saved beside the study, it gives the same results. */
import { basename } from 'node:path';
import { Document, isCollection, visit, type ScalarTag } from 'yaml';
import { mapValues } from '../../schemas/collections.js';
import { isTypedMapping, TypedScalar, type Typed, type TypedMapping } from './typed.js';
import type { Vars } from './variables.js';

const mappingOrNone = (value: Typed | undefined) => (isTypedMapping(value) ? value : {});

/** With no variables left, a variant cannot change any. So each becomes one of the `studies`: the file with its values. */
export function withoutVariables(expanded: TypedMapping, path: string, set: Vars = {}): TypedMapping {
  const written = Object.fromEntries(Object.entries(expanded).filter(([key]) => key !== 'vars' && key !== 'variants'));
  const variants = mapValues(mappingOrNone(expanded.variants), (vars) => ({
    study: basename(path),
    vars: { ...set, ...mappingOrNone(vars) },
  }));
  if (Object.keys(variants).length === 0) return written;
  return { ...written, studies: { ...mappingOrNone(written.studies), ...variants } };
}

const asTyped: ScalarTag = {
  tag: 'tag:yaml.org,2002:float',
  default: true,
  identify: (value) => value instanceof TypedScalar,
  resolve: (text) => text,
  stringify: ({ value }) => String(value),
};

/** One line for each entry, unless it holds a list of mappings, as the points of a curve are. Those get one line each. */
export function toYaml(study: TypedMapping): string {
  const document = new Document(study, { aliasDuplicateObjects: false, customTags: [asTyped] });
  const hasRows = (value: unknown): boolean =>
    Array.isArray(value) ? value.some(isTypedMapping) : isTypedMapping(value) && Object.values(value).some(hasRows);
  visit(document, {
    Collection(_, node, ancestors) {
      const depth = ancestors.filter(isCollection).length;
      node.flow = depth > 1 && !hasRows(node.toJSON());
    },
  });
  return document.toString({ lineWidth: 0, flowCollectionPadding: true });
}
