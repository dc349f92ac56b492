/** The plots of the report, as files that stand alone. */
import { join } from 'node:path';
import { allFigures, gatherContents } from '../report/contents.js';
import { drawGraph } from '../report/draw-graph.js';
import { drawFigure } from '../report/draw.js';
import { requireComplete } from '../run/outcome/outputs.js';
import { asFileName } from '../files/names.js';
import { outputFolder } from './destination.js';
import { printPaths, type Exporter } from './exporter.js';
import { distinctNames } from './file-names.js';

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const folder = outputFolder(session.study, 'svg', out);
  const contents = await gatherContents(session);
  const pictures = [
    ...allFigures(contents).map((figure) => ({ name: figure.name, svg: drawFigure(figure, false) })),
    { name: 'graph', svg: drawGraph(contents.work, false) },
  ];
  const names = distinctNames(pictures.map(({ name }) => asFileName(name)));
  const files = pictures.map(({ svg }, k) => ({
    path: join(folder, `${names[k]}.svg`),
    content: () => [svg.text, '\n'],
  }));
  return { files, finish: printPaths };
};
