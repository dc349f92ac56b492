import { bkResultSpec } from '../../../schemas/results/bk.js';
import { fitBk } from '../../../stages/results/bk.js';
import { fitFigures } from '../../report/figures/fits.js';
import { stateFacts } from '../../results/states.js';
import { defineFit } from '../kind.js';
import { BK_PLATEAU } from '../measurements/bk.js';
import { bagChannels, planBetweenKaons } from './kaon-pair.js';

export const bkKind = defineFit({
  schema: bkResultSpec,
  stage: fitBk,
  fit: (entry, spec) => planBetweenKaons(entry, fitBk, spec, bagChannels(entry, spec, 1)),
  quantities: () => [],
  text: (summary) => ({ facts: stateFacts(summary) }),
  symbol: () => 'B_{K}',
  subject: (_, measured) => measured,
  plateau: { style: () => BK_PLATEAU, symmetry: 'none' },
  figures: fitFigures,
  table: () => undefined,
});
