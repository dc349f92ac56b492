/**
 * A stand-in for HadronsXmlRun. It follows the XML as Hadrons would, but solves with zedtwo's own solver.
 *
 *     node hadrons-stand-in.js FILE.xml --grid 4.4.4.8 [--notes FILE] [--fault NAME [--from N] [--mass M]]
 *
 * Each launch adds a line of JSON to `--notes`. A fault begins with file N of the launch, by default the first.
 * With `--mass`, it strikes only the quark of that mass.
 */
import { spawn } from 'node:child_process';
import { appendFileSync, readFileSync, writeSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { parseXml } from '@rgrove/parse-xml';
import { withInputFile } from '../../dist/pipeline/files/input-file.js';
import { writeOutputFile } from '../../dist/pipeline/files/output-file.js';
import { childOf, childrenOf } from '../../dist/stages/support/formats/correlators/xml.js';
import { readGaugeFile } from '../../dist/stages/support/formats/gauge/read.js';
import { writePropagator } from '../../dist/stages/support/formats/scidac-propagator.js';
import { openMachine } from '../../dist/stages/support/kernels/machine.js';
import { readColumns } from './hadrons.js';
import { solveOn } from './solver.js';

const names = ['grid', 'mpi', 'notes', 'fault', 'from', 'mass'];
const options = Object.fromEntries(names.map((name) => [name, { type: 'string' }]));
const { values: given, positionals } = parseArgs({ options, allowPositionals: true });
const lattice = given.grid.split('.').map(Number);
const print = (line) => writeSync(1, `${line}\n`);
const note = (facts) => given.notes && appendFileSync(given.notes, `${JSON.stringify(facts)}\n`);

const { root } = parseXml(readFileSync(positionals[0], 'utf8'));
const textsIn = (element) => Object.fromEntries(childrenOf(element).map(({ name, text }) => [name, text]));
const trajectory = textsIn(childOf(childOf(root, 'parameters'), 'trajCounter')).start;
const modules = childrenOf(childOf(root, 'modules')).map((module) => ({
  ...textsIn(childOf(module, 'id')),
  options: textsIn(childOf(module, 'options')),
}));

const machine = await openMachine({ backend: 'auto', threads: 1 });
const objects = {};
const columnCounts = [];
let currentMass;

function fault() {
  const hasBegun = columnCounts.length >= Number(given.from ?? 0);
  const isStruck = given.mass === undefined || Number(given.mass) === currentMass;
  return hasBegun && isStruck ? given.fault : undefined;
}

/** Starts a rank that ignores SIGTERM, and never ends. */
function hang() {
  const rank = spawn('sh', ['-c', 'trap "" TERM; exec sleep 600']);
  note({ pids: [process.pid, rank.pid] });
  return new Promise(() => undefined);
}

function abort(message) {
  print(message);
  process.exit(134);
}

function action({ gauge, Ls, mass, M5, b = 1, c = 0, boundary, twist }) {
  const quark = {
    action: { ls: Number(Ls), m5: Number(M5), b: Number(b), c: Number(c) },
    mass: Number(mass),
    twist: twist.split(' ').slice(0, 3).map(Number),
    boundary: boundary === '1 1 1 -1' ? 'antiperiodic' : 'periodic',
  };
  return { field: objects[gauge], quark };
}

async function solve({ source, solver }) {
  const { field, quark, goal } = objects[solver];
  currentMass = quark.mass;
  if (fault() === 'iterations') abort('ConjugateGradient did NOT converge 10001 / 10000');
  if (fault() === 'ranks') abort("SharedMemoryMPI.cc:433: Assertion `WorldSize==Nprocessors' failed.");
  if (fault() === 'hang') await hang();
  if (fault() === 'crash') abort('the last words of the stand-in');
  if (fault() === 'layout') abort("Cartesian_red_black.h:214: Assertion `(_rdimensions[d] & 0x1) == 0' failed.");
  const mass = fault() === 'mass' ? 2 * quark.mass : quark.mass;
  const tolerance = goal.tolerance * ({ short: 150, rough: 1e5 }[fault()] ?? 1);
  const solutions = [];
  for (const [n, eta] of objects[source].entries()) {
    if (eta.every((part) => part === 0)) break;
    const solved = await solveOn(machine, field, { ...quark, mass }, eta, { ...goal, tolerance });
    print(`ConjugateGradient Converged on iteration ${solved.iterations}`);
    print(`SchurRedBlackBase solver true unprec resid[${n}] ${solved.residual}`);
    if (fault() === 'nan') solved.quark[7] = NaN;
    solutions.push(fault() === 'zero' ? undefined : { firstSite: 0, values: solved.quark });
  }
  return solutions;
}

function save({ name, fileStem }) {
  const bytes = Buffer.concat([...writePropagator(lattice, objects[name])]);
  if (fault() === 'checksum') bytes[bytes.length >> 1] ^= 1;
  const written = fault() === 'truncated' ? bytes.subarray(0, bytes.length >> 1) : bytes;
  if (fault() !== 'nothing') writeOutputFile(`${fileStem}.${trajectory}.bin`, [written]);
  columnCounts.push(objects[name].length);
}

const MODULES = {
  'MIO::LoadNersc': ({ file }) => withInputFile(`${file}.${trajectory}`, readGaugeFile).field,
  'MUtilities::GaugeSinglePrecisionCast': ({ field }) => objects[field],
  'MIO::LoadPropagator': ({ fileStem }) => readColumns(`${fileStem}.${trajectory}.bin`, lattice),
  'MAction::DWF': action,
  'MAction::DWFF': action,
  'MAction::MobiusDWF': action,
  'MAction::MobiusDWFF': action,
  'MSolver::MixedPrecisionRBPrecCG': ({ outerAction, residual }) => ({
    ...objects[outerAction],
    goal: { tolerance: Number(residual) },
  }),
  'MSolver::RBPrecCGNoFail': ({ action, residual, maxIteration }) => ({
    ...objects[action],
    goal: { tolerance: Number(residual), stopAfter: Number(maxIteration) },
  }),
  'MFermion::GaugeProp': solve,
  'MIO::SavePropagator': save,
};

for (const [n, { name, type, options }] of modules.entries()) {
  print(`---------------- Measurement step ${n + 1}/${modules.length} (module '${name}') ----------------`);
  objects[name] = await MODULES[type](options);
}
note({ columns: columnCounts });
await machine.close();
