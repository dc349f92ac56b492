/** One entry of a study's `results`, as its planners see it. */
import type { Selection } from '../../../schemas/results.js';
import type { NodeFacts } from '../graph.js';
import type { Planner } from '../measurement.js';

export class Entry {
  constructor(
    readonly planner: Planner,
    readonly name: string,
    /** The results through which this one was reached, outermost first. */
    readonly users: Entry[] = [],
    /** Those of them whose selections and bin size apply to it too. */
    readonly selectors: Entry[] = [],
  ) {}

  get spec() {
    return this.planner.study.spec.results[this.name];
  }

  get key(): string[] {
    return ['results', this.name];
  }

  get selection(): Selection {
    return this.spec;
  }

  /** The same result as the study gives it, whatever its users select. */
  unselected(): Entry {
    return new Entry(this.planner, this.name, this.users);
  }

  refuse(key: string | PropertyKey[], message: string): never {
    return this.planner.study.refuse([...this.key, ...[key].flat()], message);
  }

  /** Refuses if there is a problem. */
  check(key: string | PropertyKey[], problem: string | undefined | false): void {
    if (problem) this.refuse(key, problem);
  }

  warn(message: string): void {
    const warning = `results.${this.name}: ${message}`;
    if (!this.planner.warnings.includes(warning)) this.planner.warnings.push(warning);
  }

  /** For a node of this result that reads about so many bytes and writes so many. */
  facts(read = 0, written = 0): NodeFacts {
    const cost = { seconds: 0.05 + read / 2e8, memory: 1e7 + 3 * read, disk: 3e4 + written };
    return { label: `result ${this.name}`, studyKeys: [this.key.join('.')], cost };
  }
}
