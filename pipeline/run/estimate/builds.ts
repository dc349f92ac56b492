/** The time that a run will spend on compiling kernels of which the cache has no build yet. */
import { sumOf } from '../../../schemas/collections.js';
import type { FermionAction, GaugeAction } from '../../../schemas/physics.js';
import { fixingKernels } from '../../../stages/gauge/gauge-fix/kernels.js';
import { updateKernels } from '../../../stages/gauge/generate/update-kernels.js';
import { readingKernels, writingKernels } from '../../../stages/propagators/deflate/kernels/basis.js';
import { filterKernels, gradientKernels } from '../../../stages/propagators/deflate/kernels/filter.js';
import { sidesHolding } from '../../../stages/propagators/invert/cost.js';
import { linkKernels } from '../../../stages/propagators/invert/kernels/links.js';
import { sideKernels } from '../../../stages/propagators/invert/kernels/sides.js';
import { iterationKernels, residualKernels } from '../../../stages/propagators/invert/kernels/sweeps.js';
import { shapeOf } from '../../../stages/propagators/invert/operator.js';
import { isBuilt } from '../../../stages/support/kernels/compiler.js';
import type { Library } from '../../../stages/support/kernels/device.js';
import { emitC } from '../../../stages/support/kernels/emit-c.js';
import { buildKernels } from '../../../stages/support/kernels/language.js';
import type { Node } from '../../plan/graph.js';
import { familyOf, isDeflation, runsSolver, usesKernels } from '../../plan/nodes.js';
import type { Together } from './company.js';
import { kindOf } from './recorded-solves.js';
import type { MachineSpeed } from './speed.js';

/** gcc's time for the headers, and for each character of a kernel. */
const HEADER_SECONDS = 0.45;
const CHARACTER_SECONDS = 3e-6;

/** Every process assembles and optimises WebAssembly anew. */
const WASM_SECONDS = 0.25;

function librariesOf(node: Node, width: number, together: number): Library<string>[] {
  if (node.stage.kernels) return node.stage.kernels(width);
  if (isDeflation(node)) {
    const shape = shapeOf((node.params as { action: FermionAction }).action, width);
    return [filterKernels(shape), gradientKernels(shape), readingKernels(shape), writingKernels(shape, 0, 0)];
  }
  if (runsSolver(node)) {
    const [one, all] = [1, sidesHolding(together)].map((sides) => shapeOf(kindOf(node).action, width, sides));
    const sides = together > 1 ? [sideKernels(one, all)] : [];
    return [linkKernels, residualKernels(one), iterationKernels(all, 'half'), ...sides];
  }
  if (familyOf(node.stage.name) === 'generate') return [updateKernels((node.params as { action: GaugeAction }).action)];
  return [fixingKernels(width)];
}

export function buildSeconds(pending: Node[], { backend, width }: MachineSpeed, together: Together): number {
  const distinct = new Map(pending.filter(usesKernels).map((node) => [node.params, node]));
  const libraries = new Map(
    [...distinct.values()].flatMap((node) => librariesOf(node, width, together(node))).map((one) => [one.key, one]),
  );
  return sumOf([...libraries.values()], (library) => {
    if (backend === 'wasm') return WASM_SECONDS;
    const source = emitC(buildKernels(library.describe(), library.width), library.width);
    return isBuilt(source) ? 0 : HEADER_SECONDS + CHARACTER_SECONDS * source.length;
  });
}
