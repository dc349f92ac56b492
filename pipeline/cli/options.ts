/** The options that commands share. Most can also be set by a ZEDTWO_* variable, which the command line overrides. */
import { existsSync } from 'node:fs';
import { splitStores } from '../../artifacts/remote/address.js';
import { Refusal } from '../../schemas/errors.js';
import { extents } from '../../schemas/values.js';
import { toStderr } from '../terminal.js';
import { parseSize } from '../units.js';
import { printWarnings } from './command.js';

const variableOf = (name: string) => `ZEDTWO_${name.toUpperCase().replaceAll('-', '_')}`;
const fromEnvironment = (name: string) => process.env[variableOf(name)] || undefined;

/** If an option is given more than once, the last value is used. */
export const lastGiven = <Value>(given: Value | Value[]) => [given].flat().at(-1) as Value;

/** An option with one value. `parse` gives undefined for text that is not what `expected` describes. */
export function valueOption<Value>(
  name: string,
  describe: string,
  expected: string,
  parse: (text: string) => Value | undefined,
) {
  const inherited = fromEnvironment(name);
  const coerce = (given: string | string[] | undefined): Value | undefined => {
    const text = lastGiven(given);
    if (text === undefined) return undefined;
    const value = parse(text);
    const where = text === inherited ? variableOf(name) : `--${name}`;
    if (value === undefined) throw new Refusal(`${where}: "${text}" is not ${expected}`);
    return value;
  };
  return { type: 'string', requiresArg: true, describe, coerce, ...(inherited && { default: inherited }) } as const;
}

export const countOption = (name: string, describe: string, max = 1024) =>
  valueOption(name, describe, `a whole number from 1 to ${max}`, (text) =>
    /^\d+$/.test(text) && Number(text) >= 1 && Number(text) <= max ? Number(text) : undefined,
  );

export const pathOption = (name: string, describe: string, expected: 'a file' | 'a folder' = 'a file') =>
  valueOption(name, describe, expected, (text) => text || undefined);

export const choiceOption = <const Choice extends string>(name: string, describe: string, choices: Choice[]) => ({
  ...valueOption(name, describe, `one of ${choices.join(', ')}`, (text) => choices.find((choice) => choice === text)),
  // For the help and for completion. A wrong value is refused before yargs looks at these.
  choices,
});

export const switchOption = (name: string, describe: string) =>
  ({ type: 'boolean', describe, default: /^(1|true|yes|on)$/i.test(fromEnvironment(name) ?? '') }) as const;

export const latticeOption = (describe: string) => ({
  lattice: valueOption(
    'lattice',
    describe,
    'four extents such as 16x16x16x32',
    (text) => extents.safeParse(text.replaceAll('.', 'x')).data,
  ),
});

export const studyArgument = { type: 'string', demandOption: true, describe: 'The study file, YAML or JSON' } as const;

export const jsonOption = { json: switchOption('json', 'Print JSON') };

export const storeOption = {
  store: pathOption(
    'store',
    'The folder that holds all computed files (default: the nearest .zedtwo at or above the study, or a new one beside it)',
    'a folder',
  ),
};

export const storeOptions = {
  ...storeOption,
  'also-read': {
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Other stores to read from, and never write to: folders, http(s)://… or s3://…',
    default: splitStores(fromEnvironment('also-read') ?? ''),
    defaultDescription: 'none',
  },
} as const;

export const machineOptions = {
  jobs: countOption('jobs', 'How many stages run at once (default: chosen for the lattice and the machine)'),
  threads: countOption('threads', 'Threads for each stage (default: as many of the free cores as it can use)'),
  backend: choiceOption('backend', 'Run the kernels as compiled C (native) or as WebAssembly (default auto)', [
    'auto',
    'native',
    'wasm',
  ]),
};

export const executorOption = {
  executor: choiceOption('executor', 'Where stages run (default local)', ['local', 'slurm']),
};

export const solverOptions = {
  hadrons: valueOption(
    'hadrons',
    "Solve by Hadrons with this command, such as 'srun HadronsXmlRun {xml} --mpi 1.1.2.4'; none overrides the profile",
    'a command',
    (text) => text.trim() || undefined,
  ),
  profile: pathOption('profile', 'The site profile, for Slurm and Hadrons (default ~/.config/zedtwo/slurm.yaml)'),
};

interface SolverOptions {
  hadrons?: string;
  profile?: string;
  executor?: string;
}

/** A local run needs no profile. It must go on without one, since a login script may set ZEDTWO_PROFILE on every machine. */
async function commandInProfile({ profile, executor }: SolverOptions): Promise<string | undefined> {
  if (executor !== 'slurm' && profile !== undefined && !existsSync(profile)) {
    printWarnings([`${profile}: there is no such profile, so zedtwo's own solver is used`]);
    return undefined;
  }
  return (await import('../slurm/site/profile.js')).hadronsInProfile(profile);
}

/** The engine and its command, from `--hadrons` or else from the site profile. */
export async function engineFor(options: SolverOptions) {
  const text = options.hadrons ?? (await commandInProfile(options));
  return (await import('../run/hadrons/command.js')).solverFor(text, '--hadrons');
}

/** `deletes` says what the command deletes to keep to the size. */
export const maxSizeOption = (deletes: string) => ({
  'max-size': valueOption(
    'max-size',
    `Keep the store under this size, such as 50G. ${deletes}. Your own gauge files are never touched`,
    'a size such as 500M, 50G or 1.5TiB',
    parseSize,
  ),
});

export const runSizeOption = maxSizeOption(
  "A run deletes stored propagators once they have been contracted, and also sources, low modes and the store's copies of gauge configurations, but no correlator or result",
);

export const onlyOption = {
  only: {
    type: 'string',
    array: true,
    requiresArg: true,
    describe: 'Only these results or measurements, and what they depend on',
  },
} as const;

/** It has no ZEDTWO_* variable, unlike a `pathOption`: one output path would not suit every command. */
export const textOption = (describe: string) =>
  ({ type: 'string', requiresArg: true, coerce: lastGiven<string>, describe }) as const;

export const fromOption = (describe: string) => ({
  from: { choices: ['all', 'correlators'] as const, coerce: lastGiven<'all' | 'correlators'>, describe },
});

export const reportFileOption = { out: textOption("The report's file (default: beside the study, as NAME.html)") };

/** It has no ZEDTWO_* variable, so that a plug-in's code runs only when the command line names it. */
export const pluginOption = {
  plugin: {
    type: 'string',
    array: true,
    nargs: 1,
    describe: 'A module with contractions of your own; see docs/library.md. Repeat it for more',
  },
} as const;

/** It has no ZEDTWO_* variable, since studies have different variables. */
export const setOption = {
  set: {
    type: 'string',
    array: true,
    nargs: 1,
    describe: "Give one of the study's vars another value, as NAME=VALUE. Repeat it for more",
  },
} as const;

export async function varsFor({ set }: { set?: string[] }) {
  return set && (await import('../study/variables.js')).readAssignments(set);
}

/** The built-in kinds of source, measurement and result, and those of any plug-ins. */
export async function kindsFor({ plugin }: { plugin?: string[] }) {
  if (plugin?.length) (await import('../plugins/context.js')).reportUncaughtMistakes();
  return (await import('../kinds/index.js')).loadKinds(plugin);
}

/** The stores of `--also-read`, with the index of each remote one read. */
export async function storesFor({ alsoRead = [] }: { alsoRead?: string[] }) {
  if (alsoRead.length === 0) return [];
  return (await import('../../artifacts/remote/open.js')).openRemotes(alsoRead, { say: toStderr });
}

/** The options as a session takes them: with the kinds loaded, the values of `--set` read, and remote stores opened. */
export const sessionOptions = async <Options extends Partial<Record<'plugin' | 'set' | 'alsoRead', string[]>>>(
  options: Options,
) => ({
  ...options,
  set: await varsFor(options),
  kinds: await kindsFor(options),
  alsoRead: await storesFor(options),
});
