/** A project on imported data: several ensembles, many fits on each, one global fit, and its variants. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { figuresOf, medianTurn, timeCommand } from './commands.js';
import { noisy } from './fits.js';
import type { Figure } from './timer.js';

const FULL_SCALE = { ensembles: 6, fits: 40, configurations: 100, variants: [8, 80], repeats: 3 };
type Scale = typeof FULL_SCALE;

const T = 48;
const LIMIT = 0.3;

const upTo = (count: number) => [...Array(count).keys()];
const spacingOf = (ensemble: number) => (10 + 2 * ensemble) / 100;

/** One correlator for each quark, whose mass is the limit plus terms in the quark's number and in a². */
function correlatorsOf(ensemble: number, { fits, configurations }: Scale): string {
  const a = spacingOf(ensemble);
  const rows = upTo(fits).flatMap((quark) => {
    const mass = LIMIT + 0.005 * quark + a * a;
    const exact = (t: number) => Math.exp(-mass * t) + Math.exp(-mass * (T - t));
    const real = noisy(configurations, T, exact, ensemble * fits + quark).values.filter((_, k) => k % 2 === 0);
    return upTo(configurations).map((row) => {
      const slices = Array.from(real.subarray(row * T, (row + 1) * T), (x) => x.toExponential(8));
      return `q${quark} ${slices.join(' ')}\n`;
    });
  });
  return rows.join('');
}

const ensembleStudy = ({ fits }: Scale) => ({
  vars: { name: 'E0', fit: [8, 16] },
  measurements: { data: { type: 'import', file: '$name.dat', ensemble: '$name' } },
  results: { m$q: { for: { q: upTo(fits) }, type: 'mass', of: 'data', channel: 'q$q', range: '$fit' } },
});

/** Half of the variants change the range of every fit, and half add a term to the model. */
function paperStudy({ ensembles, fits }: Scale, variantCount: number, model: string) {
  const variants = upTo(variantCount / 2).flatMap((k) => [
    [`range${k}`, { fit: [4 + (k % 4), 13 + Math.floor(k / 4)] }],
    [`term${k}`, { extra: `${k + 1}e-3 * a^4` }],
  ]);
  const named = upTo(ensembles).map((ensemble) => ({ name: `E${ensemble}`, a: spacingOf(ensemble) }));
  return {
    vars: { ensembles: named, fit: [8, 16], extra: 0 },
    studies: {
      '$(E.name)': { for: { E: '$ensembles' }, study: 'each.json', vars: { name: '$(E.name)', fit: '$fit' } },
    },
    variants: Object.fromEntries(variants),
    results: {
      limit: {
        type: 'curve',
        model: `${model} + $extra`,
        parameters: { p: 0, s: 0, c: 0 },
        points: [{ for: { E: '$ensembles', q: upTo(fits) }, x: '$q', a: '$(E.a)', y: '$(E.name).m$q' }],
      },
      final: { type: 'systematic', of: 'limit', variants: variants.map(([name]) => name) },
    },
  };
}

interface Printed {
  stages: Record<string, { ran: number }>;
  results: { final: { value: number; error: number } };
}

async function* withVariants(folder: string, scale: Scale, variants: number): AsyncGenerator<Figure> {
  const { ensembles, fits, repeats } = scale;
  const path = join(folder, 'paper.json');
  const words = [path, '--store', join(folder, 'store')];
  /** Each turn has another model, which fits just as well. */
  const writeStudy = (turn: number) =>
    writeFileSync(path, JSON.stringify(paperStudy(scale, variants, `p + s * x + ${variants + turn / 10} * c * a^2`)));
  const isRight = ({ results: { final } }: Printed) => Math.abs(final.value - LIMIT) < 5 * final.error;
  const size = `${ensembles} ensembles × ${fits} fits × ${variants} variants`;
  const plan = () => timeCommand<Printed>(['plan', ...words], ({ stages }) => 'systematic' in stages);

  writeStudy(0);
  await timeCommand(['run', ...words], isRight);
  yield { what: `plan, ${size}`, ...(await medianTurn(repeats, plan)) };
  const runWithNewModel = (turn: number) => {
    writeStudy(turn + 1);
    const fitsOnlyCurves = ({ stages }: Printed) => stages.fit.ran === 0 && stages.curve.ran === variants + 1;
    return timeCommand<Printed>(['run', ...words], (printed) => fitsOnlyCurves(printed) && isRight(printed));
  };
  yield { what: `run, a changed model, ${size}`, ...(await medianTurn(repeats, runWithNewModel)) };

  if (variants !== scale.variants[0]) return;
  const runOneCurve = (turn: number) => {
    writeStudy(repeats + turn + 1);
    return timeCommand<Printed>(['run', ...words, '--only', 'limit'], ({ stages }) => stages.curve.ran === 1);
  };
  yield { what: `run, one curve of ${ensembles * fits} points`, ...(await medianTurn(repeats, runOneCurve)) };
}

async function* projects(folder: string, scale: Scale) {
  for (const ensemble of upTo(scale.ensembles))
    writeFileSync(join(folder, `E${ensemble}.dat`), correlatorsOf(ensemble, scale));
  writeFileSync(join(folder, 'each.json'), JSON.stringify(ensembleStudy(scale)));
  for (const variants of scale.variants) yield* withVariants(folder, scale, variants);
}

export const benchProject = (scale = FULL_SCALE) => figuresOf([projects], scale);
