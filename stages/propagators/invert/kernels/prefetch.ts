import type { Builder, Value } from '../../../support/kernels/language.js';
import { range } from './storage.js';

const CACHE_LINE = 64;

export interface Span {
  base: Value;
  bytes: number;
}

/**
 * Prefetches the share of some spans that falls to pass `turn` of a loop of `turns`, over so many `calls` of what it returns.
 * A burst would stall the processor, so they are spread evenly, and the spans take turns.
 */
export function pacedPrefetch(k: Builder, spans: Span[], turn: Value, turns: number, calls: number): () => void {
  const lines = spans.flatMap(({ base, bytes }) => {
    const share = Math.round(bytes / turns / CACHE_LINE);
    const start = k.element(base, turn, share * CACHE_LINE);
    return range(share).map((line) => ({ start, offset: line * CACHE_LINE }));
  });
  lines.sort((a, b) => a.offset - b.offset);
  return () => {
    for (const { start, offset } of lines.splice(0, Math.round(lines.length / calls--))) k.prefetch(start, offset);
  };
}
