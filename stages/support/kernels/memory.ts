/** Memory that kernels know by its address, and that JavaScript sees through typed arrays. */

export interface Views {
  f64: Float64Array;
  f32: Float32Array;
  i32: Int32Array;
}

/** Node 20 aborts on a foreign buffer of over 4 GiB. This leaves JavaScript's indices small, too. */
export const LARGEST_VIEW = 2 ** 31;

export const viewsOf = (buffer: ArrayBufferLike, offset: number, bytes: number): Views => ({
  f64: new Float64Array(buffer, offset, Math.floor(bytes / 8)),
  f32: new Float32Array(buffer, offset, bytes / 4),
  i32: new Int32Array(buffer, offset, bytes / 4),
});

/**
 * Zeroed at first. No view of it may outlive `Engine.release`. A field may be too large for one view, so it is read
 * and written by `inRuns`; `f64`, `f32` and `i32` are for tables.
 */
export class Memory implements Views {
  private whole?: Views;

  constructor(
    readonly address: number,
    private readonly bytes: number,
    private readonly viewAt: (address: number, bytes: number) => Views,
    private readonly largestView = LARGEST_VIEW,
  ) {}

  get f64() {
    return this.views().f64;
  }

  get f32() {
    return this.views().f32;
  }

  get i32() {
    return this.views().i32;
  }

  /** Goes through `count` items of `itemBytes` each. The views of a run begin at item `first`, and end before `end`. */
  inRuns(count: number, itemBytes: number, visit: (views: Views, first: number, end: number) => void): void {
    if (count * itemBytes > this.bytes) throw new Error(`${count} items of ${itemBytes} bytes overrun ${this.bytes}`);
    const step = Math.max(1, Math.floor(this.largestView / itemBytes));
    for (let first = 0; first < count; first += step) {
      const end = Math.min(count, first + step);
      visit(this.run(first, end, itemBytes), first, end);
    }
  }

  /** For a field that is gone through beside a larger one. */
  run(first: number, end: number, itemBytes: number): Views {
    return this.viewAt(this.address + first * itemBytes, (end - first) * itemBytes);
  }

  private views(): Views {
    if (this.bytes > this.largestView) throw new Error(`${this.bytes} bytes are too many for one view; use inRuns`);
    return (this.whole ??= this.viewAt(this.address, this.bytes));
  }
}
