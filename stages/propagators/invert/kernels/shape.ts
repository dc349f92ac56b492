export type Precision = 'half' | 'double';

/** All that the code of the kernels depends on. The mass, the gauge field and the lattice are data. */
export interface Shape {
  ls: number;
  /** How many right-hand sides share a field: 1, 2 or 4. Slice s of side n is in lane `sides` s + n. */
  sides: number;
  /** `sides` Ls, rounded up to whole vectors. The lanes beyond are zero, and stay so. */
  padded: number;
  width: number;
  /** Whether B differs from 1. */
  mobius: boolean;
  /** The number of factors in A⁻¹. */
  factors: Record<Precision, number>;
}
