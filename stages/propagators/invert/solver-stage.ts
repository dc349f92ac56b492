/** The parameters, inputs and `run` that all stages which invert have in common. */
import { z } from 'zod';
import type { Notes } from '../../../schemas/artifact.js';
import { Failure, settledValue } from '../../../schemas/errors.js';
import { spatialVector } from '../../../schemas/lattice.js';
import { fermionAction, quarkMass } from '../../../schemas/physics.js';
import { coarseInverse, type CoarseInverse } from '../../support/data/coarse-inverse.js';
import { gaugeField, type GaugeField } from '../../support/data/gauge-field.js';
import { lowModes, type LowModes } from '../../support/data/low-modes.js';
import { columnOf, sourceField, type SourceField } from '../../support/data/source-field.js';
import { formatLattice } from '../../support/lattice/geometry.js';
import type { Propagator } from '../../support/data/propagator.js';
import type { Call, Delivered, StageContext } from '../../support/stage.js';

/**
 * The solver's name, as records store it. Give it a new name and a higher version whenever the solver's bits change.
 * The exact solve does not use this version, since raising that stage's version would discard every stored solve.
 */
export const METHOD = { name: 'cg-reliable-16-v5', version: 5 };

/** The method of a solve by Hadrons. Change its name and raise its version whenever Hadrons is asked to solve in another way. */
export const HADRONS_METHOD = { name: 'hadrons-cg-v1', version: 1 };

export const systemParams = z.object({
  action: fermionAction,
  mass: quarkMass,
  twist: spatialVector,
  /** In time; antiperiodic puts −1 on the links from T − 1 to 0. */
  boundary: z.enum(['antiperiodic', 'periodic']),
  column: z.int().nonnegative(),
  tolerance: z.number().positive(),
  maxIterations: z.int().positive(),
});

export const systemInputs = { field: gaugeField, source: sourceField };

/** For a solve whose result depends on its low modes, so that they are part of its recipe. */
export const deflatedInputs = { ...systemInputs, modes: lowModes };

/** The same, where the low modes are those of another mass. */
export const sharingInputs = { ...deflatedInputs, coarse: coarseInverse };

export type SolveParams = z.output<typeof systemParams> & { stopAfter?: number };
type SolveInputs = { field: GaugeField; source: SourceField; modes?: LowModes; coarse?: CoarseInverse };

interface SolveResult {
  fields: Propagator;
  iterations: number;
}

/** The source and the goal of one solve. */
function systemOf({ params, inputs: { field, source }, context }: Call<SolveParams, SolveInputs>) {
  const [ofSource, ofField] = [source.lattice, field.lattice].map(formatLattice);
  if (ofSource !== ofField)
    throw new Failure(`the source is for ${ofSource}, but the gauge configuration is ${ofField}`);
  const { column, tolerance, maxIterations, stopAfter } = params;
  const progress = (fraction: number) => context.progress(fraction);
  return { eta: columnOf(source, column), goal: { tolerance, maxIterations, stopAfter, progress } };
}

/** Solves a batch on one field and operator. Each notes `method`, `backend`, `iterations`, `residual`, `vectors`. */
async function findPropagators(calls: Call<SolveParams, SolveInputs>[]): Promise<PromiseSettledResult<SolveResult>[]> {
  const [{ params, inputs, context }] = calls;
  const { action, mass, twist, boundary } = params;
  const { field, modes, coarse } = inputs;
  const { lattice } = field;
  const systems = calls.map(systemOf);
  const { solveBatch, storedSlices } = await import('./solve.js');
  const method: Notes = modes ? { method: `${METHOD.name}-deflated`, vectors: modes.count } : { method: METHOD.name };
  const machine = await context.machine();
  const deflating = modes && { modes, coarse };
  return machine.run(async (device) => {
    const solves = await solveBatch(device, field, { action, mass, twist, boundary }, systems, deflating);
    return solves.map((settled, n) => {
      if (settled.status === 'rejected') return settled;
      const { project, ...convergence } = settled.value;
      calls[n].context.note({ ...method, backend: device.engine.backend, ...convergence });
      const [quark, midpoint] = project(...storedSlices(action.ls));
      return { ...settled, value: { fields: { lattice, quark, midpoint }, iterations: convergence.iterations } };
    });
  });
}

/**
 * Completes a solve by Hadrons. The `iterations` that it notes are all of them: those of Hadrons, the `checkIterations` of
 * the Pauli–Villars solve, and any `furtherIterations` that it took to meet the tolerance.
 */
export async function completePropagator(
  delivered: Delivered,
  call: Call<SolveParams, SolveInputs>,
): Promise<Propagator> {
  const { params, inputs, context } = call;
  const { completeSolution } = await import('./complete-solution.js');
  const machine = await context.machine();
  return machine.run(async (device) => {
    const { fields, ...counts } = await completeSolution(device, inputs.field, params, systemOf(call), delivered);
    const iterations = (delivered.iterations ?? 0) + counts.checkIterations + counts.furtherIterations;
    context.note({ method: HADRONS_METHOD.name, backend: device.engine.backend, iterations, ...counts });
    return fields;
  });
}

/** The `run` and `runTogether` of a stage that solves, and makes its output of what was found. */
export function solverRunFunctions<Params extends SolveParams, Output>(
  outputOf: (found: SolveResult, params: Params) => Output,
) {
  const runTogether = async (calls: Call<Params, SolveInputs>[]) =>
    (await findPropagators(calls)).map((settled, n) =>
      settled.status === 'rejected' ? settled : { ...settled, value: outputOf(settled.value, calls[n].params) },
    );
  const run = async (params: Params, inputs: SolveInputs, context: StageContext) =>
    settledValue((await runTogether([{ params, inputs, context }]))[0]);
  return { run, runTogether };
}
