/** An author who has run a small study, and readers at other sites who have only its files. */
import { cpSync } from 'node:fs';
import { createProject, ran } from './cli.js';
import { pionProject, pionStudy } from './store.js';

const HITS = 2;

/** The author's project, for all the tests of one file. It has 3 configurations and 6 solves. */
export function useAuthor(test) {
  const author = pionProject({ teardown: (remove) => test.after.always(remove) }, { hits: HITS });
  test.before(async () => (author.first = await author.run()));
  return author;
}

export const newRange = (study) => (study.results.mPi.range = [1, 4]);
export const newChannel = (study) => study.measurements.pion.channels.push('GammaTGamma5/Gamma5');

/** A copy of the author's study with a `change`, and of the gauge files. Its commands get the variables `env`. */
export function readerOf(t, author, change = () => undefined, env = {}) {
  const study = pionStudy(HITS);
  change(study);
  const project = createProject(t, { 'study.yaml': study });
  cpSync(author.path('cfg'), project.path('cfg'), { recursive: true });
  const attempt = (verb, ...words) => project.start([verb, 'study.yaml', ...words], { env }).done;
  async function json(...words) {
    const { status, stdout, stderr } = await attempt(...words, '--json');
    t.is(status, 0, stderr);
    return { ...JSON.parse(stdout), stderr };
  }
  const stagesRun = async (...words) => ran(await json('run', ...words));
  return { ...project, store: project.path('.zedtwo'), attempt, json, stagesRun };
}

/** What runs for `newChannel`. The binned data of the old channel are the same, so its fit is not repeated. */
export const CONTRACTED = { contract: 6, collect: 1, bin: 1 };
