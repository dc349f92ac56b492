/** From an outline to the keys and records of its nodes. */
import { listInputs, mapInputs, type ByInput, type Digest, type Outline, type RecipeKey } from '../schemas/record.js';
import { keyOfStep } from './recipe.js';

export type OutputOf = (node: number) => Digest | undefined;

/** Undefined until every input is known. */
function inputDigests({ nodes }: Outline, node: number, outputOf: OutputOf): ByInput<Digest> | undefined {
  let complete = true;
  const digests = mapInputs(nodes[node][1], (input) => {
    const digest = typeof input === 'number' ? outputOf(input) : input;
    if (!digest) complete = false;
    return digest as Digest;
  });
  return complete ? digests : undefined;
}

export function keyOfNode(outline: Outline, node: number, outputOf: OutputOf): RecipeKey | undefined {
  const digests = inputDigests(outline, node, outputOf);
  return digests && keyOfStep(outline.steps[outline.nodes[node][0]], digests);
}

/** The digests of the user's files. */
export const fileDigests = ({ nodes }: Outline) =>
  new Set(nodes.flatMap(([, inputs]) => listInputs(inputs).filter((input) => typeof input === 'string')));
