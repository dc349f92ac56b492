/** Shared by the measurements whose entries have a `source` and a list of `quarks`. */
import type { Quark } from '../../plan/shot.js';

export const sourceAndQuarks = ({ source, quarks }: { source: string; quarks: string[] }) => ({
  source,
  quarks: quarks.map((name, place) => ({ name, path: ['quarks', place] })),
});

export const describeQuarks = (quarks: Quark[]) => `quarks ${quarks.map(({ name }) => name).join(' and ')}`;
