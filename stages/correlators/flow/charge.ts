/** The topological charge along the Markov chains, and whether it moves. */
import { chainRows } from '../../support/data/configurations.js';
import type { Measurement } from '../../support/data/measurement.js';
import { evidentInflation } from '../../support/statistics/autocorrelation.js';
import { gammaMethod } from '../../support/statistics/gamma.js';
import { mean, median, norm } from '../../support/statistics/resampling.js';

/** So few configurations may share a charge by chance. */
const FEWEST = 8;
/** A chain is stuck if its mean charge lies this many times its scatter from 0, where parity puts it. */
const OFF_CENTRE = 3;
/** The charge is slow if τ_int is at least this many steps, and leaves fewer independent configurations than this. */
const [SLOW, INDEPENDENT] = [2.5, 10];

/** Of each configuration, at the end of its flow. */
function lastValues({ trajectories, channels, T, values }: Measurement, channel: string): number[] {
  return trajectories.map((_, row) => values[2 * ((row * channels.length + channels.indexOf(channel)) * T + T - 1)]);
}

/** The last charges chain by chain, and their τ_int in steps of the chains. */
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
  const isSlow =
    tauInt >= SLOW && all.length < 2 * tauInt * INDEPENDENT && evidentInflation(fluctuations, places) !== undefined;
  return { all, chains, tauInt, tauIntError, isSlow };
}

function isStuck(charges: number[]): boolean {
  if (charges.length < FEWEST) return false;
  const [middle, centre] = [median(charges), mean(charges)];
  const scatter = norm(Float64Array.from(charges, (charge) => charge - centre)) / Math.sqrt(charges.length - 1);
  return charges.every((charge) => Math.abs(charge - middle) < 0.5) || Math.abs(centre) > OFF_CENTRE * scatter;
}

export function frozenWarnings(data: Measurement): string[] {
  // The unit gauge is no Markov chain.
  if (lastValues(data, 'plaquette').every((energy) => energy === 0)) return [];
  const { all, chains, tauInt, isSlow } = chargeHistory(data);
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
  if (!isSlow) return [];
  const worth = `${all.length} configurations are worth about ${Math.ceil(all.length / (2 * tauInt))}`;
  return [
    `the topological charge is nearly frozen: with τ_int = ${tauInt.toFixed(1)} its ${worth}, so ${harm}; use a longer chain`,
  ];
}
