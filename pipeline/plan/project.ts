/** The planners of all the studies that go into one graph. */
import { dirname, relative } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import { findCycle, linkedStudies, linkNamed, namesAfter, titleOf, type LinkedStudy } from '../study/linked.js';
import { canonicalStudyPath, type Link, type Study } from '../study/load.js';
import { Graph, type Engine } from './graph.js';
import type { PlanKinds } from './kinds.js';
import { planEnsembleAndMeasurements, type Measuring } from './measurements.js';
import type { Planner } from './planner.js';

type Member = LinkedStudy<PlanKinds> & { study: Study<PlanKinds> };

/** Equal for the studies of one file that differ at most in what they do with their measurements. */
function measuringKey({ path, study }: Member): string {
  const { ensemble, gaugeFix, action, solver, quarks, sources, measurements } = study.spec;
  return JSON.stringify([path, ensemble, gaugeFix, action, solver, quarks, sources, measurements]);
}

export class ProjectPlanner {
  /** That of the study that is run. */
  readonly first: Planner<PlanKinds>;
  private readonly planners = new Map<Study, Planner<PlanKinds>>();
  private readonly refused = new Map<Study, Refusal>();
  private readonly members = new Map<Study, Member>();
  private readonly measurings = new Map<string, Measuring>();
  private readonly graph: Graph;

  constructor(
    private readonly study: Study<PlanKinds>,
    engine?: Engine,
  ) {
    this.graph = new Graph(study.kinds.plugins, engine);
    for (const one of linkedStudies(study)) if (one.study) this.members.set(one.study, one as Member);
    this.first = this.plannerOf(this.members.get(study) as Member);
  }

  /** Those of the other studies that results have asked for. */
  get others(): Planner<PlanKinds>[] {
    return [...this.planners.values()].filter((planner) => planner !== this.first);
  }

  private follow(from: Member, link: Link): Member {
    const circle = link.key[0] === 'variants' ? undefined : findCycle(from.study, link);
    if (circle) {
      const files = circle.map((path) => relative(dirname(from.path), path)).join(' → ');
      from.study.refuse([...link.key, 'study'], `studies refer to each other in a circle, ${files}; remove one link`);
    }
    const names = namesAfter(this.study, from, link);
    const study = from.study.open(link, titleOf(names));
    const member = this.members.get(study) ?? { path: canonicalStudyPath(study.path), set: link.set, ...names, study };
    this.members.set(study, member);
    return member;
  }

  /** Plans the study's measurements, unless that has been done. */
  plannerOf(member: Member): Planner<PlanKinds> {
    const { study } = member;
    // Every result that names a study with a mistake would otherwise read all of its data again.
    if (this.refused.has(study)) throw this.refused.get(study);
    try {
      const planner = this.planners.get(study) ?? this.createPlanner(member);
      this.planners.set(study, planner);
      return planner;
    } catch (error) {
      if (error instanceof Refusal) this.refused.set(study, error);
      throw error;
    }
  }

  private createPlanner(member: Member): Planner<PlanKinds> {
    const { study, variant } = member;
    // All of its `studies` are checked, but only those that a result names are planned.
    const links = Object.keys(study.spec.studies ?? {}).flatMap((name) => linkNamed(study, name) ?? []);
    const linked = new Map(links.map((link) => [link.key.join(), this.follow(member, link)]));
    const name = titleOf(member);
    const key = measuringKey(member);
    const { planner, measuring } = planEnsembleAndMeasurements(
      {
        study,
        graph: name === undefined ? this.graph : this.graph.forStudy(name),
        home: { name, study: member.name, variant },
        otherStudy: (link) => {
          const other = linked.get(link.key.join()) ?? this.follow(member, link);
          linked.set(link.key.join(), other);
          return this.plannerOf(other);
        },
      },
      this.measurings.get(key),
    );
    this.measurings.set(key, measuring);
    return planner;
  }
}
