/** The domain-wall operator on a device: its links and tables in both precisions, and its fields. */
import type { FermionAction } from '../../../schemas/physics.js';
import type { Device, Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Checkerboard, type Parity } from './checkerboard.js';
import { vectorsFor } from './cost.js';
import { coefficients, fifthTable, inverseFactors } from './fifth-dimension.js';
import { halfFieldBytes, LINK_UNIT } from './kernels/half-storage.js';
import type { Precision, Shape } from './kernels/shape.js';
import { SUMS } from './kernels/site-algebra.js';
import type { Legs } from './legs.js';
import type { TemporalGauge } from './temporal-gauge.js';
import { weightsOf } from './weights.js';

/** Sites in a block. Sums are formed block by block and slice by slice, so neither threads nor vector width matter. */
const BLOCK = 128;

/** All that the kernels for an action depend on. */
export function shapeOf(action: FermionAction, widest: number, sides = 1): Shape {
  const factors = { half: inverseFactors(action, 1e-4), double: inverseFactors(action, 1e-16) };
  return { ls: action.ls, sides, ...vectorsFor(sides * action.ls, widest), mobius: action.c !== 0, factors };
}

export class Operator {
  readonly shape: Shape;
  readonly board: Checkerboard;
  readonly gauge: TemporalGauge;
  private readonly sums: Memory;
  /** What every kernel may read, by precision and then by the parity of the sites that it writes. */
  private readonly shared: Record<Precision, Record<string, number | Memory>[]> = { half: [], double: [] };

  constructor(
    readonly device: Device,
    private readonly legs: Legs,
    private readonly action: FermionAction,
    private readonly mass: number,
    sides = 1,
  ) {
    this.shape = shapeOf(action, device.engine.width, sides);
    this.board = legs.board;
    this.gauge = legs.gauge;
    const { sites } = this.board;
    const sums = (this.sums = device.allocate(8 * SUMS * this.shape.padded * Math.ceil(sites / BLOCK)));

    const table = fifthTable(action, mass, weightsOf(action), this.shape);
    const singleTable = device.allocate(4 * table.length);
    const doubleTable = device.allocate(8 * table.length);
    singleTable.f32.set(table);
    doubleTable.f64.set(table);

    const { h } = coefficients(action);
    for (const parity of [EVEN, ODD]) {
      const { neighbours, general, half, double } = legs.byParity[parity];
      const common = { neighbours, general, sums };
      this.shared.half[parity] = { ...common, links: half, table: singleTable, hh: (h * h) / (LINK_UNIT * LINK_UNIT) };
      this.shared.double[parity] = { ...common, links: double, table: doubleTable, hh: h * h, h };
    }
  }

  /** The same operator, on fields that hold several right-hand sides. */
  withSides(sides: number): Operator {
    return sides === this.shape.sides ? this : new Operator(this.device, this.legs, this.action, this.mass, sides);
  }

  /** A 5D field on the sites of one parity. */
  field(precision: Precision | 'single'): Memory {
    const { sites } = this.board;
    const { padded } = this.shape;
    if (precision === 'half') return this.device.allocate(halfFieldBytes(sites, padded));
    return this.device.allocate(sites * 24 * padded * (precision === 'single' ? 4 : 8));
  }

  /** Runs a kernel on every site of one parity. */
  apply(kernel: Launch, precision: Precision, parity: Parity, values: Record<string, number | Memory>): void {
    kernel({ ...this.shared[precision][parity], ...values }, this.board.sites, BLOCK);
  }

  /** A sum that the last kernel left. */
  sum(precision: Precision, which = 0, side = 0): number {
    const { ls, sides, padded } = this.shape;
    const parts = precision === 'half' ? this.sums.f32 : this.sums.f64;
    const end = SUMS * padded * Math.ceil(this.board.sites / BLOCK);
    let sum = 0;
    for (let at = which * padded + side; at < end; at += SUMS * padded)
      for (let s = 0; s < ls; s++) sum += parts[at + sides * s];
    return sum;
  }
}
