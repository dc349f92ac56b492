/** A plot for each model of a curve, and for each coordinate that varies among its points. */
import { groupBy } from '../../../../schemas/collections.js';
import type { CurveSpec } from '../../../../schemas/results/curve.js';
import { tableOf, type Row } from '../../../../stages/support/data/result.js';
import type { ReadFormula } from '../../../plan/results/derived/formulas.js';
import { interval, withUnit, type Figure, type Series } from '../../../report/chart.js';
import { intervalOf, type Finding } from '../../../report/findings.js';
import { unitOf } from '../../../results/fields.js';
import { withError } from '../../../results/notation.js';
import { quoteNumber } from '../../../results/present.js';
import { hasOnlySquare, squared } from './square.js';
import { unitsOf } from './plan.js';
import { readCurve, type Curve } from './read.js';

export const placeText = (place: [coordinate: string, value: string][]) =>
  place.map(([name, value]) => `${name} = ${value}`).join(', ');

const typedLabel = ({ labels = {} }: CurveSpec, name: string) =>
  Object.hasOwn(labels, name) ? labels[name] : undefined;

export const labelFor = (spec: CurveSpec, name: string) => typedLabel(spec, name) ?? name;

/** The label that some results all have, if these formulas are nothing but their names. */
function commonLabel(formulas: (ReadFormula | undefined)[]): string | undefined {
  const labels = new Set(formulas.map((formula) => formula?.whole?.label));
  return labels.size === 1 ? [...labels][0] : undefined;
}

/** One model against one coordinate. */
class View {
  private readonly spec: CurveSpec;
  private readonly model: number;
  private readonly axis: number;
  /** The places of the model's points among all. */
  private readonly members: number[];
  private readonly isSquared: boolean;
  /** Whether this is the model that gives the value of the curve. */
  private readonly isMain: boolean;

  constructor(
    private readonly finding: Finding<CurveSpec>,
    private readonly curve: Curve,
    private readonly band: Row[],
    /** What the study calls the value of the curve. */
    private readonly valueLabel?: string,
  ) {
    this.spec = finding.spec;
    this.model = band[0].model;
    this.axis = band[0].axis;
    this.members = [...curve.points.keys()].filter((k) => curve.points[k].model === this.model);
    const variable = curve.parameters.length + this.axis;
    this.isSquared = band[0].x >= 0 && hasOnlySquare(curve.models[this.model].steps, variable);
    this.isMain = this.model === 0 && this.spec.model !== undefined;
  }

  private position(x: number, xError = 0) {
    return this.isSquared ? { x: x * x, xError: 2 * x * xError } : { x, xError };
  }

  /** A point is of the ensembles of its y, or else of its coordinates. */
  private ensembleOf(k: number): string {
    const { ensembles } = this.finding;
    const { y, place } = this.curve.points[k];
    const candidates = [y.named, place.flatMap((formula) => formula?.named ?? [])];
    for (const results of candidates) {
      // A result of several ensembles, such as a common scale, says nothing of this point.
      const own = results.filter((result) => ensembles.of([result]).length === 1);
      if (own.length > 0) return ensembles.of(own).join(', ');
    }
    return '';
  }

  private pointSeries(): Series[] {
    const { ensembles, why } = this.finding;
    const rows = tableOf(this.finding, `along${this.axis}`);
    const byEnsemble = groupBy(this.members, (k) => this.ensembleOf(k));
    const styles = [...new Set([...ensembles.names, ...byEnsemble.keys()])];
    return Array.from(byEnsemble, ([name, members]) => ({
      label: styles.length > 1 ? name : '',
      style: styles.indexOf(name),
      why,
      points: members.map((k) => {
        const { x, xError, value, error } = rows[k];
        const tip = `${this.spec.points[k].y}: ${withError(value, error)}`;
        return { ...this.position(x, xError), ...interval(value, error), tip };
      }),
    }));
  }

  /** The model's other coordinates, with the values that they are held at. */
  private held(): [string, string][] {
    const { at = {}, points } = this.spec;
    const others = this.curve.models[this.model].needs.filter((name) => name !== this.curve.coordinates[this.axis]);
    return others.map((name) => [name, Object.hasOwn(at, name) ? at[name] : points[this.members[0]][name]]);
  }

  private bandSeries(): Series {
    const held = placeText(this.held());
    const curve = this.band
      .filter(({ value, error }) => Number.isFinite(value + error))
      .map(({ x, value, error }) => ({ x: this.position(x).x, ...interval(value, error) }));
    return { label: held ? `fit at ${held}` : 'fit', style: 'ink', why: this.finding.why, points: [], curve };
  }

  private limitSeries(): Series[] {
    const { summary, quoted, why } = this.finding;
    if (!this.isMain || !this.curve.at?.[this.axis]) return [];
    const { value, error } = tableOf(this.finding, 'limit')[this.axis];
    const tip = `${quoted} at ${placeText(Object.entries(this.spec.at ?? {}))}`;
    const point = { ...this.position(value, error), ...intervalOf(summary), tip, hollow: true };
    return [{ label: quoteNumber(summary), style: 'ink', why, points: [point] }];
  }

  private xLabel(unit?: string): string {
    const name = this.curve.coordinates[this.axis];
    const given = this.members.map((k) => this.curve.points[k].place[this.axis]);
    const label = typedLabel(this.spec, name) ?? commonLabel(given) ?? name;
    return this.isSquared ? squared(withUnit(label, unit)) : withUnit(label, unit);
  }

  private yLabel(unit?: string): string {
    const { spec, members, finding } = this;
    const labels = this.curve.coordinates.includes('label') ? [] : members.map((k) => spec.points[k].label);
    const ofPoints = labels.find(Boolean);
    const ofResults = commonLabel(members.map((k) => this.curve.points[k].y));
    if (!this.isMain) return withUnit(ofPoints ?? ofResults ?? 'y', unit);
    // Only with `at` is the value of the curve the same quantity as its y.
    if (!spec.at) return withUnit(typedLabel(spec, 'y') ?? ofPoints ?? ofResults ?? 'y', unit);
    const label = typedLabel(spec, 'y') ?? this.valueLabel ?? ofPoints ?? ofResults ?? finding.name;
    return withUnit(label, unit ?? unitOf(finding.summary));
  }

  figure(units: ReturnType<typeof unitsOf>): Figure {
    const { model, axis, curve } = this;
    const { name } = this.finding;
    const held = placeText(this.held());
    const moved = held && ` The points are moved along it to ${held}.`;
    return {
      name: `${name}-curve${model > 0 ? model + 1 : ''}${axis > 0 ? `-${curve.coordinates[axis]}` : ''}`,
      title: 'Fitted curve',
      subject: name,
      caption: `The band is the model ${curve.models[model].text}, with its error.${moved}`,
      chart: {
        x: { label: this.xLabel(units.coordinates[axis]), fractional: true },
        y: { label: this.yLabel(units.models[model]) },
        series: [...this.pointSeries(), this.bandSeries(), ...this.limitSeries()],
      },
    };
  }
}

export function curveFigures(finding: Finding<CurveSpec>, all: Finding[]): Figure[] {
  const { planner, name } = finding.entry;
  // A result that is `of` the curve, as one that adds a systematic error is, has the same quantity.
  const sameQuantity = [finding, ...all.filter(({ entry, spec }) => entry.planner === planner && spec.of === name)];
  const valueLabel = sameQuantity.map(({ origin }) => origin.label).find(Boolean);
  const curve = readCurve(finding.entry, finding.spec);
  const units = unitsOf(finding.entry, curve);
  const bands = groupBy(tableOf(finding, 'bands'), ({ model, axis }) => `${model} ${axis}`);
  return Array.from(bands.values(), (band) => new View(finding, curve, band, valueLabel).figure(units));
}
