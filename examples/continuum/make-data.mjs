// Writes coarse.dat, medium.dat and fine.dat: MADE-UP correlators of a pion and a nucleon, which come from no simulation.
// Each line has a correlator's name, and then its values on one configuration. The files are the same every time.
import { writeFileSync } from 'node:fs';

const HBAR_C = 0.197327; // GeV fm
const CONFIGURATIONS = 100;
/** The true spacings, in fm. paper.yaml has "measured" ones, which differ from these within their errors. */
const ENSEMBLES = { coarse: { a: 0.1203, T: 48 }, medium: { a: 0.0898, T: 64 }, fine: { a: 0.0601, T: 96 } };
/** In GeV, like all masses here. */
const PION_MASSES = { q1: 0.25, q2: 0.33, q3: 0.42 };
const EXCITATION = 0.8;

/** It is 0.939 at the physical pion mass, in the continuum. */
function nucleonMass(mPi, a) {
  const x = mPi ** 2 - 0.135 ** 2;
  return 0.939 + 1.2 * x - 0.8 * x ** 2 + 5 * a ** 2;
}

let seed = 1;

/** The generator of Park and Miller. */
function uniform() {
  seed = (48271 * seed) % 2147483647;
  return seed / 2147483647;
}

const normal = () => Math.sqrt(-2 * Math.log(uniform())) * Math.cos(2 * Math.PI * uniform());

/** Gaussian noise of unit variance on each time slice, with a correlation length of 1 fm. */
function noise({ a, T }) {
  const correlation = Math.exp(-a);
  const values = [normal()];
  while (values.length < T) values.push(correlation * values.at(-1) + Math.sqrt(1 - correlation ** 2) * normal());
  return values;
}

/** The distance is in fm. */
const state = (mass, distance) => Math.exp((-mass * distance) / HBAR_C);

/** The pion has a weak excited state, and is the same forwards and backwards in time. */
function pion(mPi, { a, T }, t) {
  const oneWay = (distance) => state(mPi, distance) + 0.1 * state(mPi + EXCITATION, distance);
  return oneWay(a * t) + oneWay(a * (T - t));
}

/** The nucleon has a strong excited state, and a heavier partner that runs backwards in time. */
function nucleon(mPi, { a, T }, t) {
  const mass = nucleonMass(mPi, a);
  return state(mass, a * t) + state(mass + EXCITATION, a * t) + state(mass + EXCITATION, a * (T - t));
}

const HADRONS = { pion: { signal: pion, relativeNoise: 0.05 }, nucleon: { signal: nucleon, relativeNoise: 0.2 } };

function linesOfConfiguration(ensemble) {
  const lines = [];
  for (const [hadron, { relativeNoise, signal }] of Object.entries(HADRONS)) {
    // As in real data, the quark masses have most of their noise in common.
    const common = noise(ensemble);
    for (const [quark, mPi] of Object.entries(PION_MASSES)) {
      const fluctuations = noise(ensemble).map((own, t) => relativeNoise * (0.8 * common[t] + 0.6 * own));
      const values = fluctuations.map((fluctuation, t) => signal(mPi, ensemble, t) * (1 + fluctuation));
      lines.push(`${hadron}_${quark} ${values.map((value) => value.toExponential(4)).join(' ')}\n`);
    }
  }
  return lines.join('');
}

for (const [name, ensemble] of Object.entries(ENSEMBLES)) {
  const configurations = Array.from({ length: CONFIGURATIONS }, () => linesOfConfiguration(ensemble));
  writeFileSync(`${name}.dat`, configurations.join(''));
}
