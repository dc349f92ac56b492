/** The topological charge along the Markov chains, and warnings if it is frozen. */
import { meanOverProbes } from '../../support/analysis/average.js';
import { sliceOf } from '../../support/analysis/curves.js';
import { chainRows } from '../../support/data/configurations.js';
import type { Measurement } from '../../support/data/measurement.js';
import { square } from '../../support/powers.js';
import { gammaMethod } from '../../support/statistics/gamma.js';
import { mean, median, norm } from '../../support/statistics/resampling.js';

/** Fewer configurations than this may have the same charge by chance. */
const FEWEST_CONFIGURATIONS = 8;
/** Parity puts the mean charge at 0. A chain is stuck if its mean is this many standard deviations away. */
const OFF_CENTRE = 3;
/** The charge is nearly frozen if successive values are more correlated than this, and too few are independent. */
const HIGH_CORRELATION = 0.8;
const FEWEST_INDEPENDENT = 5;

/** The value of a channel on each configuration, at the end of its flow. */
function lastValues(data: Measurement, channel: string): number[] {
  return [...sliceOf(meanOverProbes(data), data.channels.indexOf(channel), 'real', data.T - 1)];
}

/** The charge at the end of each flow, chain by chain, and its τ_int in units of the chains' spacing. */
export function chargeHistory(data: Measurement) {
  const all = lastValues(data, 'charge');
  const chains = chainRows(data).map((rows) => ({
    replica: data.replicas?.[rows[0]],
    trajectories: rows.map((row) => data.trajectories[row]),
    charges: rows.map((row) => all[row]),
  }));
  const centre = mean(all);
  const fluctuations = Float64Array.from(all, (charge) => charge - centre);
  const places = chains.map(({ trajectories }) => trajectories);
  const { tauInt, tauIntError } = gammaMethod([fluctuations], places);
  return { all, chains, tauInt, tauIntError };
}

/** The correlation of successive charges about Q = 0. Unlike τ_int, it can be estimated from a short chain. */
function lagOneCorrelation(chains: number[][]): number {
  const jumps = chains.flatMap((charges) => charges.slice(1).map((charge, n) => square(charge - charges[n])));
  return 1 - mean(jumps) / (2 * mean(chains.flat().map(square)));
}

function isStuck(charges: number[]): boolean {
  if (charges.length < FEWEST_CONFIGURATIONS) return false;
  const middle = median(charges);
  const centre = mean(charges);
  const scatter = norm(Float64Array.from(charges, (charge) => charge - centre)) / Math.sqrt(charges.length - 1);
  return charges.every((charge) => Math.abs(charge - middle) < 0.5) || Math.abs(centre) > OFF_CENTRE * scatter;
}

export function frozenWarnings(data: Measurement): string[] {
  const { channels } = data;
  const isUnitGauge = channels.includes('plaquette') && lastValues(data, 'plaquette').every((energy) => energy === 0);
  if (isUnitGauge || !channels.includes('charge')) return [];
  const { all, chains } = chargeHistory(data);
  const harm = 'results may be biased by more than their errors';
  const stuck = chains.filter(({ charges }) => isStuck(charges));
  if (stuck.length > 0) {
    const where = stuck.map(({ replica, charges }) => {
      const chain = replica === undefined ? '' : ` of replica ${replica}`;
      return `near ${Math.round(median(charges))} on all ${charges.length} configurations${chain}`;
    });
    const mayBeSmall = stuck.every(({ charges }) => Math.abs(median(charges)) < 0.5);
    const advice = `use a longer chain${mayBeSmall ? ', or a larger box if this one is too small to hold a charge' : ''}`;
    return [`the topological charge is frozen: it stays ${where.join(', and ')}, so ${harm}; ${advice}`];
  }
  const rho = lagOneCorrelation(chains.map(({ charges }) => charges));
  const independent = Math.max(chains.length, (all.length * (1 - rho)) / (1 + rho));
  const isSlow = rho > HIGH_CORRELATION && independent < FEWEST_INDEPENDENT;
  if (all.length < FEWEST_CONFIGURATIONS || !isSlow) return [];
  const worth = `its ${all.length} values are worth about ${Math.round(independent)}`;
  return [`the topological charge is nearly frozen: it moves so slowly that ${worth}, so ${harm}; use a longer chain`];
}
