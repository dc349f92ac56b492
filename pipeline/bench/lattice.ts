/** Benchmarks of the stages that work on whole lattices. */
import { contractBk } from '../../stages/correlators/bk/index.js';
import { openFlow } from '../../stages/correlators/flow/integrator.js';
import { contractMixing } from '../../stages/correlators/mixing/index.js';
import type { KaonPairStage } from '../../stages/support/contraction/kaon-pair-stage.js';
import { unitField, type GaugeField } from '../../stages/support/data/gauge-field.js';
import { SPINOR } from '../../stages/support/data/propagator.js';
import { fixCoulombGauge } from '../../stages/gauge/gauge-fix/index.js';
import { openChain } from '../../stages/gauge/generate/chain.js';
import { thermalise } from '../../stages/gauge/generate/index.js';
import { fixLandauGauge } from '../../stages/gauge/landau/index.js';
import { openSystems, solve, type Quark } from '../../stages/propagators/invert/solve.js';
import type { Device } from '../../stages/support/kernels/device.js';
import { openMachine, type Machine } from '../../stages/support/kernels/machine.js';
import { sliceVolume, volume } from '../../stages/support/lattice/geometry.js';
import { deriveKey, RandomStream } from '../../stages/support/lattice/random.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { StageContext } from '../../stages/support/stage.js';
import { counted } from '../units.js';
import type { Figure, Timer } from './timer.js';

export interface BenchmarkLattice {
  machine: Machine;
  lattice: Lattice;
  quark: Quark;
  field(): Promise<GaugeField>;
  time: Timer;
}

const ENSEMBLE = { action: 'iwasaki', beta: 2.6, seed: 1 } as const;
export const GOAL = { tolerance: 1e-7, maxIterations: 20_000 };
const ITERATIONS = 20;

export const contextOf = (machine: Machine): StageContext => ({
  machine: async () => machine,
  note() {},
  warn() {},
  progress() {},
});

export const thermalField = async (machine: Machine, lattice: Lattice) =>
  thermalise.run({ lattice, ...ENSEMBLE, updates: 60 }, {}, contextOf(machine));

export function z2Noise(sites: number): Float64Array {
  const random = new RandomStream(deriveKey('bench'));
  return new Float64Array(sites * SPINOR).map(() => (random.word() & 1 ? Math.SQRT1_2 : -Math.SQRT1_2));
}

const wall = (lattice: Lattice) => ({ firstSite: 0, values: z2Noise(sliceVolume(lattice)) });

/** Sets up a solve, and returns a function that does one iteration of it. */
export async function openIterating(device: Device, field: GaugeField, quark: Quark): Promise<() => Promise<void>> {
  const { solutions, iterations } = await openSystems(device, field, quark, [wall(field.lattice)]);
  const [cg] = iterations;
  solutions[0].complete();
  cg.refresh();
  return async () => {
    await cg.search(0.5);
    await cg.descend(1e-3);
  };
}

/** The cost of an iteration does not depend on the links, so this needs no thermalised field. */
export async function* iteration({ machine, lattice, quark, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  for (const threads of new Set([machine.threads, 1])) {
    const team = await openMachine({ backend: machine.backend, threads });
    const timing = await team.run(async (device) => {
      const iterateOnce = await openIterating(device, unitField(lattice), quark);
      const iterate = async () => {
        for (let n = 0; n < ITERATIONS; n++) await iterateOnce();
      };
      await iterate();
      return time(threads, iterate, ITERATIONS);
    });
    await team.close();
    yield { what: `a CG iteration on ${counted(threads, 'thread')}`, ...timing };
  }
}

export async function* inversion({ machine, lattice, quark, field, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const links = await field();
  const eta = wall(lattice);
  let outcome = '';
  const timing = await time(machine.threads, async () => {
    const { iterations, residual } = await machine.run((device) => solve(device, links, quark, eta, GOAL));
    outcome = `${iterations} iterations, true residual ${residual.toExponential(1)}`;
  });
  yield { what: `a wall inversion (${outcome})`, ...timing, memory: 1024 * process.resourceUsage().maxRSS };
}

export async function* gauge({ machine, field, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const links = await field();
  const sweep = await machine.run(async (device) => {
    const chain = await openChain(device, links, ENSEMBLE.action, ENSEMBLE.beta);
    let count = 0;
    return time(machine.threads, () => chain.heatBath(count++));
  });
  yield { what: 'an Iwasaki heat-bath sweep', ...sweep };
  const goal = { tolerance: 1e-14, maxIterations: 100_000 };
  const fix = () => fixCoulombGauge(machine, links, goal);
  yield { what: 'Coulomb gauge fixing to θ < 1e-14', ...(await time(machine.threads, fix)) };
  let iterations = 0;
  const landau = await time(machine.threads, async () => {
    ({ iterations } = await fixLandauGauge(machine, links, goal));
  });
  yield { what: `Landau gauge fixing to θ < 1e-14 (${iterations} iterations)`, ...landau };
}

/** The cost does not depend on the links here either. */
export async function* flow({ machine, lattice, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const steps = 5;
  yield* await machine.run(async (device) => {
    const field = await openFlow(device, lattice, unitField(lattice).links, 0.01);
    const advance = () => Array.from({ length: steps }, field.step);
    field.step();
    return [
      { what: 'a flow step, of three force evaluations', ...(await time(machine.threads, advance, steps)) },
      { what: 'the energy densities and the charge', ...(await time(machine.threads, field.observe)) },
    ];
  });
}

/** Every column is the same field here, which saves memory and no arithmetic. */
export async function* contraction({ machine, lattice, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const quark = z2Noise(volume(lattice));
  for (const [type, columns] of Object.entries({ Z2PSWall: 1, Z2SEMWall: 4, GFWall: 12 })) {
    const all = Array.from({ length: 2 * columns }, () => ({ lattice, quark, midpoint: quark }));
    const inputs = { strange1: all, down1: all, strange2: all, down2: all };
    const timed = async (stage: KaonPairStage) => {
      const contract = () => stage.run({ method: 'single-wall', time: 0 }, inputs, contextOf(machine));
      await contract(); // This compiles the kernel.
      return time(machine.threads, contract);
    };
    const one = await timed(contractBk);
    yield { what: `the B_K contraction of ${2 * columns} ${type} inversions`, ...one };
    const five = await timed(contractMixing);
    yield { what: `all five operators from the same (${(five.seconds / one.seconds).toFixed(2)} times B_K)`, ...five };
  }
}
