/** The six sources of the paper. */

export const NOISY_TYPES = ['Z2PSWall', 'Z2SEMWall', 'Z2PSGFWall', 'Z2SEMGFWall'] as const;
export type SourceType = 'Point' | 'GFWall' | (typeof NOISY_TYPES)[number];

/**
 * A source has one column, and so one inversion, for each explicit spin and colour: 12 (column 3 β + c), 4 (column β,
 * with noise in colour) or 1 (noise in spin and colour). `coulomb` sources are the same on every site of their wall.
 */
export const SOURCE_TYPES: Record<SourceType, { columns: 1 | 4 | 12; coulomb: boolean }> = {
  Point: { columns: 12, coulomb: false },
  Z2PSWall: { columns: 1, coulomb: false },
  Z2SEMWall: { columns: 4, coulomb: false },
  GFWall: { columns: 12, coulomb: true },
  Z2PSGFWall: { columns: 1, coulomb: true },
  Z2SEMGFWall: { columns: 4, coulomb: true },
};
