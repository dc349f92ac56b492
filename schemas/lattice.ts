import { z } from 'zod';

/** Four integers in the order x, y, z, t. */
export const coordinate = z.tuple([z.int(), z.int(), z.int(), z.int()]);
export type Coordinate = z.infer<typeof coordinate>;

/** The extents of a lattice in the order x, y, z, t. */
export const lattice = z.tuple([z.int().positive(), z.int().positive(), z.int().positive(), z.int().positive()]);
export type Lattice = z.infer<typeof lattice>;

/** A twist or a momentum, in units of 2π / L along x, y and z. */
export const spatialVector = z.tuple([z.number(), z.number(), z.number()]);
export type SpatialVector = z.infer<typeof spatialVector>;
