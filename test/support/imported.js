/** The quickest study with a store: a mass from small text files, one for each trajectory. */

export const importedStudy = (changes = {}, range = [1, 4]) => ({
  measurements: { c: { type: 'import', file: 'c.{trajectory}', ...changes } },
  results: { m: { type: 'mass', of: 'c', range } },
});

export function writeCorrelator({ write }, name, mass, trajectory) {
  const at = (t) => Math.cosh(mass * (t - 4)) * (1 + Math.sin(7 * trajectory + t) / 99);
  write(name, `pion ${Array.from({ length: 8 }, (_, t) => at(t)).join(' ')}\n`);
}
