/** The XML of one launch. It has only stock modules, and Hadrons runs them in the order in which they are written. */
import type { SolveParams } from '../../../stages/propagators/invert/solver-stage.js';
import { xmlDocument, type Elements } from '../../../stages/support/formats/xml-text.js';

/** Up to twelve columns on one operator. The paths are stems, which Hadrons completes: see `gaugePath` and `fieldPath`. */
export interface SolveFile {
  params: SolveParams;
  gauge: string;
  source: string;
  solution: string;
}

/** Hadrons puts a trajectory's number into every file name. A launch has one configuration, so any number will do. */
export const TRAJECTORY = 0;
export const gaugePath = (stem: string) => `${stem}.${TRAJECTORY}`;
export const fieldPath = (stem: string) => `${stem}.${TRAJECTORY}.bin`;

/** The names of the modules that solve and save file n are these, followed by n. */
export const SOLVE_MODULE = 'quark';
export const SAVE_MODULE = 'save';

const FINEST_RESIDUAL = 1e-15;

/**
 * Hadrons bounds the residual of its preconditioned normal equations, M† e. The true residual e is larger, and the more so
 * the lighter the quark. Asking for too much costs Hadrons a few iterations, whereas too little leaves work for the CPU.
 */
function residualFor({ tolerance, mass }: SolveParams): number {
  const factor = Math.min(0.1, Math.max(1e-3, Math.abs(mass)));
  return Math.max(FINEST_RESIDUAL, factor * tolerance);
}

/** The mixed-precision solver spends all of its restarts on a column of zeros. Other columns need two. */
const MOST_RESTARTS = 4;

const module = (name: string, type: string, options: Elements): Elements => ({ id: { name, type }, options });

function actionModule(name: string, gauge: string, params: SolveParams, precision: 'double' | 'single'): Elements {
  const { action, mass, twist, boundary } = params;
  const { ls, m5, b, c } = action;
  const isShamir = b === 1 && c === 0;
  return module(name, `MAction::${isShamir ? 'DWF' : 'MobiusDWF'}${precision === 'single' ? 'F' : ''}`, {
    gauge,
    Ls: ls,
    mass,
    M5: m5,
    ...(!isShamir && { b, c }),
    boundary: `1 1 1 ${boundary === 'antiperiodic' ? -1 : 1}`,
    twist: [...twist, 0].join(' '),
  });
}

/** The modules that end in the solver of file n. Only the solver in double precision can stop after so many iterations. */
function solverModules(n: number, gauge: string, params: SolveParams): Elements[] {
  const { tolerance, maxIterations, stopAfter } = params;
  const action = actionModule(`action${n}`, gauge, params, 'double');
  if (stopAfter) {
    const options = { action: `action${n}`, maxIteration: stopAfter, residual: tolerance, guesser: '' };
    return [action, module(`solver${n}`, 'MSolver::RBPrecCGNoFail', options)];
  }
  return [
    action,
    actionModule(`actionSingle${n}`, `${gauge}Single`, params, 'single'),
    module(`solver${n}`, 'MSolver::MixedPrecisionRBPrecCG', {
      innerAction: `actionSingle${n}`,
      outerAction: `action${n}`,
      maxInnerIteration: maxIterations,
      maxOuterIteration: MOST_RESTARTS,
      residual: residualFor(params).toExponential(3),
      innerGuesser: '',
      outerGuesser: '',
    }),
  ];
}

export function inputXml(files: SolveFile[]): string {
  const gauges = [...new Set(files.map(({ gauge }) => gauge))];
  const loading = gauges.flatMap((file, n) => [
    module(`gauge${n}`, 'MIO::LoadNersc', { file }),
    module(`gauge${n}Single`, 'MUtilities::GaugeSinglePrecisionCast', { field: `gauge${n}` }),
  ]);
  const solving = files.flatMap(({ params, gauge, source, solution }, n) => [
    module(`source${n}`, 'MIO::LoadPropagator', { name: `source${n}`, Ls: 1, fileStem: source }),
    ...solverModules(n, `gauge${gauges.indexOf(gauge)}`, params),
    module(SOLVE_MODULE + n, 'MFermion::GaugeProp', { source: `source${n}`, solver: `solver${n}` }),
    module(SAVE_MODULE + n, 'MIO::SavePropagator', { name: SOLVE_MODULE + n, fileStem: solution }),
  ]);
  const parameters = {
    trajCounter: { start: TRAJECTORY, end: TRAJECTORY + 1, step: 1 },
    database: {
      applicationDb: '',
      resultDb: '',
      statDbBase: '',
      statDbPeriodMs: 1000,
      restoreModules: 'false',
      restoreMemoryProfile: 'false',
      restoreSchedule: 'false',
    },
    genetic: { popSize: 20, maxGen: 100, maxCstGen: 10, mutationRate: 0.1 },
    scheduler: { schedulerType: 'naive' },
    runId: 'zedtwo',
    graphFile: '',
    scheduleFile: '',
    saveSchedule: 'false',
    parallelWriteMaxRetry: -1,
  };
  const text = xmlDocument('grid', { parameters, modules: { module: [...loading, ...solving] } });
  return `${text.replace(/<(parameters|modules?|\/modules)>/g, '\n$&')}\n`;
}
