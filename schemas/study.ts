/** The study file. Its types, its JSON Schema and its reference page all come from here. */
import { z } from 'zod';
import { importSpec } from './measurements/import.js';
import { fermionAction } from './physics.js';
import { resultSpec } from './results.js';
import { byType, spelledNumber } from './spelling.js';
import { ensembleSpec, gaugeFixSpec } from './study-ensemble.js';
import { bkSpec, mesonSpec, quarkSpec, sourceSpec, threePointSpec } from './study-measurements.js';

const action = z
  .strictObject({
    ls: spelledNumber(fermionAction.shape.ls).describe('The extent of the fifth dimension; even.'),
    m5: spelledNumber(fermionAction.shape.m5).describe('The domain-wall height M₅.'),
    b: spelledNumber(fermionAction.shape.b).default(1).describe('The Möbius coefficient b. Shamir is b = 1, c = 0.'),
    c: spelledNumber(fermionAction.shape.c).default(0).describe('The Möbius coefficient c, at most b.'),
  })
  .refine(({ b, c }) => c <= b, { path: ['c'], error: 'must not be greater than b' });

const solver = z.strictObject({
  tolerance: spelledNumber(z.number().positive().lt(1))
    .default(1e-7)
    .describe('The bound on the true residual of the 5D system, relative to its source.'),
  maxIterations: spelledNumber(z.int().positive())
    .default(20_000)
    .describe('The iterations after which a solve fails.'),
});

const binning = z.strictObject({
  size: spelledNumber(z.int().positive()).default(1).describe('Consecutive configurations in each bin.'),
});

export const measurementSpec = byType([mesonSpec, bkSpec, threePointSpec, importSpec]);
export type MeasurementSpec = z.output<typeof measurementSpec>;

const named = <Entry extends z.ZodType>(entry: Entry) => z.record(z.string(), entry).prefault({});

export const studySpec = z.strictObject({
  $schema: z.string().optional().describe('The JSON Schema that an editor checks a JSON study against.'),
  title: z.string().optional().describe('Shown in the report.'),
  ensemble: ensembleSpec.optional().describe('The gauge fields. A study that only imports correlators needs none.'),
  gaugeFix: gaugeFixSpec
    .prefault({})
    .describe('Coulomb gauge fixing, done for the `GF` sources only. `false` says that the files are fixed already.'),
  action: action.optional().describe('The domain-wall action of every quark.'),
  solver: solver.prefault({}).describe('When an inversion is done, and when it fails.'),
  quarks: named(quarkSpec).describe('Quarks, by name.'),
  sources: named(sourceSpec).describe('Sources, by name.'),
  measurements: named(measurementSpec).describe('Correlators to measure on every configuration, by name.'),
  binning: binning.prefault({}).describe('The bins of every result that sets no `bin` of its own.'),
  results: named(resultSpec).describe('Fits and derived results, by name. A study with none just measures.'),
});
export type StudySpec = z.output<typeof studySpec>;
