/** Shared by the kinds of wall source, which are placed by their `times`. */
import type { Coordinate, Lattice } from '../../../schemas/lattice.js';
import type { Problem } from '../../study/document.js';
import { problemAt } from '../../study/kinds.js';

export const wallPlaces = ({ times, hits }: { times: number[]; hits: number }) => ({
  origins: times.map((time): Coordinate => [0, 0, 0, time]),
  hits,
});

export function timesOutside({ times }: { times: number[] }, [, , , T]: Lattice): Problem[] {
  const outside = times.filter((time) => time >= T).slice(0, 3);
  return outside.flatMap((time) =>
    problemAt('times', `${time} is outside the lattice, whose time slices are 0 to ${T - 1}`),
  );
}
