/** Memory that kernels know by its address, and that JavaScript sees through typed arrays. */

export interface Views {
  f64: Float64Array;
  f32: Float32Array;
  i32: Int32Array;
}

/** Node 20 aborts on a view of over 4 GiB of native memory. With 2 GiB, indices also stay small integers in V8. */
export const LARGEST_VIEW = 2 ** 31;

export const viewsOf = (buffer: ArrayBufferLike, offset: number, bytes: number): Views => ({
  f64: new Float64Array(buffer, offset, Math.floor(bytes / 8)),
  f32: new Float32Array(buffer, offset, bytes / 4),
  i32: new Int32Array(buffer, offset, bytes / 4),
});

/**
 * One allocation. No view of it may be used after `Engine.release`. A lattice field may be too large for one typed
 * array, so it is read and written with `inChunks`. `f64`, `f32` and `i32` view the whole, and are for small tables.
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

  /** Visits `count` items of `itemBytes` each, a chunk at a time. A chunk views the items `first` … `end` − 1. */
  inChunks(count: number, itemBytes: number, visit: (views: Views, first: number, end: number) => void): void {
    if (count * itemBytes > this.bytes) throw new Error(`${count} items of ${itemBytes} bytes overrun ${this.bytes}`);
    const itemsInChunk = Math.max(1, Math.floor(this.largestView / itemBytes));
    for (let first = 0; first < count; first += itemsInChunk) {
      const end = Math.min(count, first + itemsInChunk);
      visit(this.viewAt(this.address + first * itemBytes, (end - first) * itemBytes), first, end);
    }
  }

  private views(): Views {
    if (this.bytes > this.largestView) throw new Error(`${this.bytes} bytes are too many for one view; use inChunks`);
    return (this.whole ??= this.viewAt(this.address, this.bytes));
  }
}
