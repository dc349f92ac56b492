/** The study file. Its types, its JSON Schema and its reference page all come from here. */
import { z } from 'zod';
import { deflation } from './deflation.js';
import { label } from './label.js';
import { fermionAction, quarkMass, storage } from './physics.js';
import { projectKeys } from './project.js';
import type { ResultSpec } from './results/keys.js';
import { tableSpec } from './tables.js';
import { byType, parsedNumber, threeNumbers, type KindSchema } from './values.js';
import { ensembleSpec, gaugeFixSpec } from './study-ensemble.js';

const action = z
  .strictObject({
    ls: parsedNumber(fermionAction.shape.ls).describe('The extent of the fifth dimension; even.'),
    m5: parsedNumber(fermionAction.shape.m5).describe('The domain-wall height M₅.'),
    b: parsedNumber(fermionAction.shape.b).default(1).describe('The Möbius coefficient b. Shamir is b = 1, c = 0.'),
    c: parsedNumber(fermionAction.shape.c).default(0).describe('The Möbius coefficient c, at most b.'),
  })
  .refine(({ b, c }) => c <= b, { path: ['c'], error: 'must not be greater than b' });

const solver = z.strictObject({
  tolerance: parsedNumber(z.number().positive().lt(1))
    .default(1e-7)
    .describe('The bound on the true residual of the 5D system, relative to its source.'),
  maxIterations: parsedNumber(z.int().positive()).default(20_000).describe('A solve fails after this many iterations.'),
  storage: storage
    .optional()
    .describe(
      '[The precision of stored propagators](store.md#single-precision). Default: `double`, but `single` for approximate solves.',
    ),
  deflation,
});

const binning = z.strictObject({
  size: parsedNumber(z.int().positive()).default(1).describe('Consecutive configurations in each bin.'),
});

export const quarkSpec = z.strictObject({
  mass: parsedNumber(quarkMass).describe('The bare mass, in lattice units.'),
  twist: threeNumbers.default([0, 0, 0]).describe('Twist angles θ: the quark gains momentum 2π θ / L in x, y and z.'),
});
export type QuarkSpec = z.output<typeof quarkSpec>;

const named = <Entry extends z.ZodType>(entry: Entry) => z.record(z.string(), entry).prefault({});

/** A source or a measurement, whatever its kind. */
export type TypedSpec = { type: string };

/** The keys of each kind, by the section that it belongs to. */
export type KindSchemas = Record<'sources' | 'measurements' | 'results', KindSchema[]>;

/** Every kind of result takes a label. */
const withLabel = (kind: KindSchema) =>
  kind.safeExtend({
    label: label.optional().describe('Its name in [plots and tables](report.md#labels), such as f_K / f_π.'),
  }) as KindSchema;

export const studySchema = ({ sources, measurements, results }: KindSchemas) =>
  z.strictObject({
    $schema: z.string().optional().describe('The JSON Schema that an editor checks a JSON study against.'),
    title: z.string().optional().describe('Shown in the report.'),
    ...projectKeys,
    ensemble: ensembleSpec.optional().describe('The gauge configurations. Not needed if you only import correlators.'),
    gaugeFix: gaugeFixSpec
      .prefault({})
      .describe(
        'Gauge fixing: Coulomb for the `GF` sources, and Landau for vertices. `false` says that the files are fixed already.',
      ),
    action: action.optional().describe('The domain-wall action of every quark.'),
    solver: solver.prefault({}).describe('How precisely propagators are solved and stored.'),
    quarks: named(quarkSpec).describe('Quarks, by name.'),
    sources: named(byType<TypedSpec>(sources)).describe('Sources, by name.'),
    measurements: named(byType<TypedSpec>(measurements)).describe(
      'Correlators to measure on every configuration, by name.',
    ),
    binning: binning.prefault({}).describe('The default bin size of the results.'),
    results: named(byType<ResultSpec>(results.map(withLabel))).describe('Fits and derived results, by name.'),
    tables: z
      .record(z.string(), tableSpec)
      .optional()
      .describe('[Your own tables](report.md#tables) of results, by name.'),
  });
export type StudySchema = ReturnType<typeof studySchema>;
export type StudySpec = z.output<StudySchema>;
