import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** A package that few runs need, loaded when it is first asked for, so that the others start sooner. */
export function onDemand<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}
