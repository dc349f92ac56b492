import { anyCase } from '../values.js';

/** The two RI/SMOM schemes, which project the vertices with γ_μ or with q̸. */
export const SCHEMES = ['gamma', 'qslash'] as const;
export type Scheme = (typeof SCHEMES)[number];

export const scheme = anyCase(SCHEMES);
