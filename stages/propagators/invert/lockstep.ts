/** Lets several callers share the steps of one computation. All must ask for the same steps in the same order. */
export class Lockstep {
  private waiting: (() => void)[] = [];
  private step?: () => void;
  private fault?: { error: unknown };

  constructor(private members: number) {}

  /** When all have asked, `step` runs once, and then each one's `read`, before anything else can. */
  share<Value>(step: () => void, read: () => Value): Promise<Value> {
    return new Promise((resolve, reject) => {
      this.step = step;
      this.waiting.push(() => (this.fault ? reject(this.fault.error) : resolve(read())));
      this.advance();
    });
  }

  /** The others go on without this member. */
  leave(): void {
    this.members--;
    this.advance();
  }

  private advance(): void {
    if (this.waiting.length === 0 || this.waiting.length < this.members) return;
    try {
      this.step?.();
    } catch (error) {
      this.fault = { error };
    }
    for (const wake of this.waiting.splice(0)) wake();
  }
}
