import test from 'ava';
import { explainFailure } from '../../../dist/pipeline/run/hadrons/failure.js';
import { HadronsLog } from '../../../dist/pipeline/run/hadrons/log.js';

const step = (name) => `Measurement step 7/16 (module '${name}')`;
const UNCONVERGED = 'ConjugateGradient did NOT converge 41 / 40';

function explainAbort(lines) {
  const log = new HadronsLog();
  for (const line of lines) log.add(line);
  return explainFailure({ command: { text: 'HadronsXmlRun {xml}' }, lattice: [4, 4, 4, 8], log }, 134);
}

test('an abort is put down to an unconverged solve only if Hadrons ended in that solve', (t) => {
  t.regex(explainAbort([step('quark0'), UNCONVERGED]).message, /had not converged/);
  t.regex(explainAbort([step('quark0'), UNCONVERGED, step('save0'), step('quark1')]).message, /wrote no solution/);
});
