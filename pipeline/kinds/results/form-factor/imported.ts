/** Plans a form factor of imported correlators. */
import type { SpatialVector } from '../../../../schemas/lattice.js';
import type { FormFactorSpec, TransitionSpec } from '../../../../schemas/results/form-factor.js';
import type { ImportedCorrelator } from '../../../../schemas/results/imported.js';
import { AT_POINT, AT_REST } from '../../../../stages/results/form-factor/index.js';
import { bothOf, moves, type Pair } from '../../../../stages/results/form-factor/kinematics.js';
import type { Entry } from '../../../plan/results/entry.js';
import { selectImported } from '../../../plan/results/imported.js';

type Name = (typeof AT_POINT)[number];
const AXES = ['x', 'y', 'z'] as const;
const AT_ZERO: Pair<SpatialVector> = bothOf(() => [0, 0, 0]);

/** The key of each correlator, and the mesons that it holds. */
const CORRELATORS = {
  initial: { key: 'initial', mesons: ['initial'] },
  final: { key: 'final', mesons: ['final'] },
  ii: { key: 'initialToInitial', mesons: ['initial'] },
  ff: { key: 'finalToFinal', mesons: ['final'] },
  if: { key: 'initialToFinal', mesons: ['initial', 'final'] },
  fi: { key: 'finalToInitial', mesons: ['initial', 'final'] },
} as const;

/** The mesons have one mass if the study names no final one at rest. */
export function importedTransitions(entry: Entry, spec: FormFactorSpec, resting: TransitionSpec) {
  for (const key of ['source', 'initial', 'final', 'spectator'] as const)
    entry.check(key, spec[key] !== undefined && 'imported correlators need no source or quarks; leave this out');
  const L = spec.spatialExtent ?? entry.refuse([], 'give spatialExtent, the L by which twists are momenta 2π θ / L');
  const equalMasses = resting.final === undefined;
  const data: ReturnType<typeof selectImported>['selected'][] = [];
  const place = (given: ImportedCorrelator | undefined, at: PropertyKey[]) => {
    if (!given) return null;
    const { selected, imported } = selectImported(entry, spec.of, given, at);
    return { input: data.push(selected) - 1, ...imported };
  };

  /** A correlator whose mesons all rest need not be named again. */
  function layoutOf(name: Name, momenta: Pair<SpatialVector>, own: TransitionSpec, at: PropertyKey[]) {
    const { key, mesons } = CORRELATORS[name];
    const isResting = mesons.every((role) => !moves(momenta[role]));
    const atRest = equalMasses ? (key === 'initial' || key === 'final' ? 'initial' : 'initialToInitial') : key;
    const [given, path] =
      own[key] || !isResting ? [own[key], [...at, key]] : [resting[atRest], ['correlators', atRest]];
    if (!given)
      return entry.refuse(
        path.slice(0, -1),
        `${String(path.at(-1))} is missing; name that correlator${isResting ? '' : ' at these momenta'}`,
      );
    if (!('t' in given)) return [place(given, path)];
    const needed = mesons.length > 1 && !equalMasses;
    const spatial = AXES.map((axis, j) => {
      const isUsed = needed && Boolean(momenta.initial[j] || momenta.final[j]);
      entry.check(
        path,
        isUsed &&
          !given[axis] &&
          `f₊ and f₋ are told apart by the current along the momentum; give { t: …, ${axis}: … }`,
      );
      return isUsed ? place(given[axis], [...path, axis]) : null;
    });
    return [...spatial, place(given.t, path)];
  }

  const momenta = spec.kinematics.map((point) =>
    bothOf((role) => (point[`${role}Twist`] ?? [0, 0, 0]).map((theta) => (2 * Math.PI * theta) / L) as SpatialVector),
  );
  const imported = [
    ...AT_REST.map((name) => layoutOf(name, AT_ZERO, {}, [])),
    ...spec.kinematics.flatMap(({ correlators = {} }, k) =>
      AT_POINT.map((name) => layoutOf(name, momenta[k], correlators, ['kinematics', k, 'correlators'])),
    ),
  ];
  const extents = imported.map((parts) => parts.flatMap((one) => (one ? [data[one.input].measured.T] : [])));
  const [[T]] = extents;
  const wrong = extents.find((some, k) =>
    some.some((extent) => (imported[k].length === 1 ? extent !== T : extent > T || extent <= spec.range[1])),
  );
  entry.check(
    'correlators',
    wrong &&
      `a correlator has ${wrong.join(' or ')} time slices; two-point functions need ${T}, and three-point functions ${spec.range[1] + 1} to ${T}`,
  );
  return { data, T, params: { equalMasses, L, momenta, imported } };
}
