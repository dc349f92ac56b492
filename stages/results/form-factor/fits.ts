/** The many fits behind one form factor: their tables, and their warnings. */
import { curveRows, plateauAnalysis, pointsIn, type Curve } from '../../support/analysis/curves.js';
import { attempt } from '../../support/analysis/estimator.js';
import { POOR, qualityOf } from '../../support/analysis/quality.js';
import type { Row } from '../../support/data/result.js';
import type { Fit, Weighting } from '../../support/statistics/weights.js';
import type { MesonFit, Setting } from './point.js';

/** The three-point functions hold the matrix element strictly between source and sink. */
const between = (curve: Curve, { params }: Setting) => pointsIn(curve, [1, params.separation - 1]);

export const plateauIn = (curve: Curve, setting: Setting) =>
  plateauAnalysis(between(curve, setting), pointsIn(curve, setting.params.range), setting.params, setting.resampling);

interface Entry {
  what: string;
  fit?: Fit & Weighting;
  /** What to do about a poor fit. */
  cure?: string;
  warnings: string[];
}

export class ManyFits {
  readonly tables: Record<string, Row[]> = {};
  private readonly entries: Entry[] = [];
  private readonly remarks: string[] = [];

  constructor(private readonly setting: Setting) {}

  add(entry: Entry): void {
    this.entries.push(entry);
  }

  warn(remark: string): void {
    this.remarks.push(remark);
  }

  meson(prefix: string, what: string, meson: MesonFit): void {
    const { fit, tables, warnings } = meson.describe();
    this.tables[`${prefix}EffectiveMass`] = tables.effectiveMass;
    this.add({ what, fit, cure: 'try another massRange', warnings });
  }

  plateau(table: string, what: string, curve: Curve): void {
    this.tables[table] = curveRows(between(curve, this.setting), this.setting.resampling);
    const description = attempt(() => plateauIn(curve, this.setting).describe());
    if (description) this.add({ what, ...description });
    else this.warn(`${what} has no plateau on this range, so what follows from it is undetermined`);
  }

  /** Fits that draw the same warning share it. */
  warnings(): string[] {
    const level = POOR / this.entries.length;
    const byWarning = new Map<string, string[]>();
    for (const { what, fit, cure, warnings } of this.entries) {
      const quality = fit && !fit.exact ? qualityOf(fit, this.setting.resampling, level, cure).warnings : [];
      for (const warning of [...quality, ...warnings])
        byWarning.set(warning, [...(byWarning.get(warning) ?? []), what]);
    }
    return [...Array.from(byWarning, ([warning, whats]) => `${whats.join('; ')}: ${warning}`), ...this.remarks];
  }
}
