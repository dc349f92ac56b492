import { createRequire } from 'node:module';

const require = createRequire(import.meta.url);

/** Loads a package at its first use, so that the many runs that never need it start sooner. */
export function onDemand<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => (loaded ??= require(name) as Package);
}
