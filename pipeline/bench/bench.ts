/** `zedtwo bench`: sets up the problem, and runs the parts that were asked for. */
import { cpus } from 'node:os';
import { Refusal } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { fermionAction, quarkMass } from '../../schemas/physics.js';
import type { GaugeField } from '../../stages/support/data/gauge-field.js';
import { inversionCost } from '../../stages/propagators/invert/cost.js';
import { chooseBackend, openMachine, type MachineOptions } from '../../stages/support/kernels/machine.js';
import { formatLattice } from '../../stages/support/lattice/geometry.js';
import { openGauge } from '../files/gauge-info.js';
import { memoryLimit } from '../run/estimate/machine-limits.js';
import { coreLimit } from '../run/estimate/topology.js';
import { formatTable } from '../terminal.js';
import { formatSize } from '../units.js';
import { fits } from './fits.js';
import { contraction, flow, gauge, inversion, iteration, thermalField, type BenchmarkLattice } from './lattice.js';
import { benchProject } from './project.js';
import { baryon, smearing } from './propagator.js';
import { benchRemote } from './remote.js';
import { scaling } from './scaling.js';
import { benchStore } from './store.js';
import { timerWith, type Figure } from './timer.js';
import { vertices } from './vertices.js';
import { buildYardstick } from './yardstick.js';

const PARTS = {
  iteration,
  scaling,
  solve: inversion,
  gauge,
  flow,
  contraction,
  smearing,
  baryon,
  vertices,
  fits,
  async *project() {
    yield* await benchProject();
  },
  async *store() {
    yield* await benchStore();
  },
  async *remote() {
    yield* await benchRemote();
  },
} satisfies Record<string, (problem: BenchmarkLattice) => AsyncGenerator<Figure>>;

interface BenchOptions extends Partial<MachineOptions> {
  lattice?: Lattice;
  field?: string;
  ls?: number;
  mass?: number;
  mobius?: number;
  yardstick?: string;
  repeats?: number;
}

function quarkOf({ ls = 16, mass = 0.04, mobius = 0 }: BenchOptions) {
  const action = fermionAction.safeParse({ ls, m5: 1.8, b: 1 + mobius, c: mobius }).data;
  if (!action) throw new Refusal('--ls must be even and at most 128, and --mobius not negative');
  if (!quarkMass.safeParse(mass).success) throw new Refusal('--mass must be from -1 to 1');
  return { action, mass, twist: [0, 0, 0], boundary: 'antiperiodic' as const };
}

export async function bench(parts: (keyof typeof PARTS)[], options: BenchOptions) {
  const quark = quarkOf(options);
  let field: GaugeField | undefined = options.field ? openGauge(options.field, options.lattice).field : undefined;
  const lattice = field?.lattice ?? options.lattice ?? [16, 16, 16, 32];
  if (lattice.some((extent) => extent % 2)) throw new Refusal(`${formatLattice(lattice)}: the extents must be even`);
  const { memory } = inversionCost(lattice, quark.action, quark.mass, 1e-7);
  if (memory > memoryLimit())
    throw new Refusal(
      `${formatLattice(lattice)} needs about ${formatSize(memory)} of memory; take a smaller --lattice`,
    );

  const { backend } = await chooseBackend(options.backend ?? 'auto');
  const yardstick = options.yardstick ? await buildYardstick(options.yardstick, lattice) : undefined;
  const threads = options.threads ?? coreLimit();
  const machine = await openMachine({ backend, threads });
  const problem: BenchmarkLattice = {
    ...{ machine, lattice, quark, time: timerWith(options.repeats ?? 5, yardstick) },
    async field() {
      if (!field) console.error('thermalising a gauge configuration');
      return (field ??= await thermalField(machine, lattice));
    },
  };
  const figures: Figure[] = [];
  try {
    for (const part of parts) {
      console.error(`timing: ${part}`);
      for await (const figure of PARTS[part](problem)) figures.push(figure);
    }
  } finally {
    await machine.close();
  }
  return { processor: cpus()[0]?.model, backend, threads, lattice, action: quark.action, mass: quark.mass, figures };
}

export function formatBench({ processor, backend, lattice, action, mass, figures }: Awaited<ReturnType<typeof bench>>) {
  const time = (seconds: number) => (seconds < 1 ? `${(1000 * seconds).toFixed(1)} ms` : `${seconds.toFixed(2)} s`);
  const efficiency = ({ speedUp, threads }: Figure) =>
    speedUp && threads ? `${Math.round((100 * speedUp) / threads)}%` : '';
  const columns = [
    { head: '', cell: ({ what }: Figure) => what },
    { head: 'median', cell: ({ seconds }: Figure) => time(seconds) },
    { head: 'speed-up', cell: ({ speedUp }: Figure) => speedUp?.toFixed(2) ?? '' },
    { head: 'efficiency', cell: efficiency },
    { head: 'yardstick sweeps', cell: ({ sweeps }: Figure) => sweeps?.toFixed(1) ?? '' },
    { head: 'memory', cell: ({ memory }: Figure) => (memory ? formatSize(memory) : '') },
  ].filter(({ cell }) => figures.some(cell));
  const rows = figures.map((figure) => columns.map(({ cell }) => cell(figure)));
  const problem = `${formatLattice(lattice)}, Ls ${action.ls}, b ${action.b}, c ${action.c}, mass ${mass}`;
  return `${processor}, ${backend} back end; ${problem}\n\n${formatTable(
    columns.map(({ head }) => head),
    rows,
    [1, 2, 3, 4, 5],
  )}`;
}
