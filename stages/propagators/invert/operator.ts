/** The domain-wall operator on a device: its links and tables in both precisions, and its fields. */
import type { FermionAction } from '../../../schemas/physics.js';
import type { Device, Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Checkerboard, type Parity } from './checkerboard.js';
import { simdLayout } from './cost.js';
import { coefficients, fifthTable, inverseFactors } from './fifth-dimension.js';
import { halfFieldBytes, LINK_UNIT } from './kernels/half-storage.js';
import type { Precision, Shape } from './kernels/storage.js';
import { SUMS } from './kernels/site-algebra.js';
import type { Stencil } from './stencil.js';
import type { TemporalGauge } from './temporal-gauge.js';
import { weightsOf } from './weights.js';

/** Sites in a block. Sums go block by block and slice by slice, so neither threads nor vector width change them. */
const BLOCK = 128;

/** All that the kernels for an action depend on. */
export function shapeOf(action: FermionAction, widest: number, batchSize = 1): Shape {
  const factors = { half: inverseFactors(action, 1e-4), double: inverseFactors(action, 1e-16) };
  return { ls: action.ls, batchSize, ...simdLayout(batchSize * action.ls, widest), mobius: action.c !== 0, factors };
}

export class Operator {
  readonly shape: Shape;
  readonly board: Checkerboard;
  readonly gauge: TemporalGauge;
  private readonly sums: Memory;
  private readonly fifthTables: { single: Memory; double: Memory };
  /** The arguments that every kernel may read, by precision and then by the parity of the sites that it writes. */
  private readonly shared: Record<Precision, Record<string, number | Memory>[]> = { half: [], double: [] };

  constructor(
    readonly device: Device,
    private readonly stencil: Stencil,
    private readonly action: FermionAction,
    private mass: number,
    batchSize = 1,
  ) {
    this.shape = shapeOf(action, device.engine.width, batchSize);
    this.board = stencil.board;
    this.gauge = stencil.gauge;
    const { sites } = this.board;
    this.sums = device.allocate(8 * SUMS * this.shape.padded * Math.ceil(sites / BLOCK));

    const table = fifthTable(action, mass, weightsOf(action), this.shape);
    const singleTable = device.table(table, 'f32');
    const doubleTable = device.table(table, 'f64');
    this.fifthTables = { single: singleTable, double: doubleTable };

    const { h } = coefficients(action);
    for (const parity of [EVEN, ODD]) {
      const { neighbours, notUnit, half, double } = stencil.byParity[parity];
      const common = { neighbours, notUnit, sums: this.sums };
      this.shared.half[parity] = { ...common, links: half, table: singleTable, hh: (h * h) / (LINK_UNIT * LINK_UNIT) };
      this.shared.double[parity] = { ...common, links: double, table: doubleTable, hh: h * h, h };
    }
  }

  /** Changes the mass in place, so that the fields of a solve can serve for another. It is not for batches. */
  setMass(mass: number): void {
    this.mass = mass;
    const table = fifthTable(this.action, mass, weightsOf(this.action), this.shape);
    this.fifthTables.single.f32.set(table);
    this.fifthTables.double.f64.set(table);
  }

  /** The same operator, on fields that hold several right-hand sides. */
  forBatchSize(batchSize: number): Operator {
    return batchSize === this.shape.batchSize
      ? this
      : new Operator(this.device, this.stencil, this.action, this.mass, batchSize);
  }

  /** The operator of another mass, on the same links. */
  forMass(mass: number): Operator {
    return new Operator(this.device, this.stencil, this.action, mass, this.shape.batchSize);
  }

  /** A 5D field on the sites of one parity. */
  field(precision: Precision | 'single'): Memory {
    const { sites } = this.board;
    const { padded } = this.shape;
    if (precision === 'half') return this.device.field(halfFieldBytes(sites, padded));
    return this.device.field(sites * 24 * padded * (precision === 'single' ? 4 : 8));
  }

  /** Runs a kernel on every site of one parity. */
  apply(kernel: Launch, precision: Precision, parity: Parity, values: Record<string, number | Memory>): void {
    kernel({ ...this.shared[precision][parity], ...values }, this.board.sites, BLOCK);
  }

  /** Adds up the partial sums that the last kernel wrote: sum number `which`, of right-hand side `rhs`. */
  sum(precision: Precision, which = 0, rhs = 0): number {
    const { ls, batchSize, padded } = this.shape;
    const parts = precision === 'half' ? this.sums.f32 : this.sums.f64;
    const end = SUMS * padded * Math.ceil(this.board.sites / BLOCK);
    let sum = 0;
    for (let at = which * padded + rhs; at < end; at += SUMS * padded)
      for (let s = 0; s < ls; s++) sum += parts[at + batchSize * s];
    return sum;
  }
}
