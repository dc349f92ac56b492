import test from 'ava';
import { parse } from 'csv-parse/sync';
import { parseHTML } from 'linkedom';
import { interval } from '../../../dist/pipeline/report/chart.js';
import { drawFigure } from '../../../dist/pipeline/report/draw.js';
import { iterationsFigure, plaquetteFigure } from '../../../dist/pipeline/report/figures/history.js';
import { toLatex } from '../../../dist/pipeline/report/latex.js';
import { markup } from '../../../dist/pipeline/report/markup.js';
import { outliers } from '../../../dist/pipeline/report/outliers.js';
import { verticalDomain } from '../../../dist/pipeline/report/scales.js';
import { measured, NONE, toCsv } from '../../../dist/pipeline/report/table.js';
import { normals } from '../../support/model.js';
import { AWKWARD } from '../../support/report.js';

const point = (x, value, error, more) => ({ x, ...interval(value, error), tip: `at ${x}`, ...more });
const chartOf = (series, y) => ({ x: { label: 't' }, y: { label: 'm', ...y }, series });
const draw = (chart) => parseHTML(drawFigure({ title: 'A plot', chart }, true).text).document;

/** The value that the vertical axis's own labels give to a height in the picture. */
function readOff(svg, height) {
  const ticks = [...svg.querySelectorAll('[text-anchor=end] text')].map((text) => ({
    value: Number(text.textContent.replace('−', '-')),
    height: Number(/,([\d.]+)/.exec(text.getAttribute('transform'))[1]),
  }));
  const first = ticks[0];
  const last = ticks.at(-1);
  const power = /10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)/.exec(svg.querySelector('svg').textContent)?.[1] ?? '⁰';
  const scale = 10 ** Number([...power].map((sign) => (sign === '⁻' ? '-' : '⁰¹²³⁴⁵⁶⁷⁸⁹'.indexOf(sign))).join(''));
  const along = ({ height: at }) =>
    first.value + ((last.value - first.value) * (at - first.height)) / (last.height - first.height);
  return {
    value: scale * along({ height }),
    labelsOff: Math.max(...ticks.map((tick) => scale * Math.abs(along(tick) - tick.value))),
  };
}

test('a band lies where the labels of the axis say, at any magnitude and precision', (t) => {
  const random = normals('axes');
  for (let trial = 0; trial < 20; trial++) {
    const value = Math.sign(random()) * 10 ** (4 * random());
    const error = Math.abs(value) * 10 ** (-2 * Math.abs(random()));
    const band = { ...interval(value, error), from: 1, to: 2 };
    const svg = draw(chartOf([{ label: '', points: [point(1, value, 2 * error), point(2, value, error)], band }]));
    const top = readOff(svg, Number(svg.querySelector('.band rect').getAttribute('y')));
    t.true(Math.abs(top.value - band.high) < 0.01 * error && top.labelsOff < 0.01 * error, `${value} ± ${error}`);
  }
});

test('neither excited states nor noise flatten a plateau, and what is off the scale still shows', (t) => {
  const points = [
    point(0, 2, 0.001, { hollow: true }),
    point(1, 0.44, 0.002),
    point(2, 0.441, 0.002),
    point(3, 0.45, 5, { hollow: true }),
  ];
  const chart = chartOf([{ label: 'a', points, band: { ...interval(0.44, 0.001), from: 1, to: 2 } }], { zoom: 3 });
  const [low, high] = verticalDomain(chart);
  t.true(low > 0.43 && low < 0.438 && high > 0.443 && high < 0.45);
  t.deepEqual([...draw(chart).querySelectorAll('title')].map((title) => title.textContent).sort(), [
    'at 0',
    'at 1',
    'at 2',
    'at 3',
  ]);
});

test('a precise plateau fills the plot, and every bin size has its label', (t) => {
  const points = [0.426, 0.4162, 0.4163, 0.4161].map((value, k) => point(k, value, 1e-4, { hollow: k === 0 }));
  const [low, high] = verticalDomain(
    chartOf([{ points, band: { ...interval(0.4162, 1e-4), from: 1, to: 3 } }], { zoom: 3 }),
  );
  t.true(high - low < 1e-3);
  const sizes = [1, 2, 4, 8, 16, 32];
  const svg = draw({
    ...chartOf([{ label: '', points: sizes.map((size) => point(size, 0.5, 0.1)) }]),
    x: { label: 'size', logarithmic: true },
  });
  t.deepEqual(
    [...svg.querySelectorAll('text')].map((text) => Number(text.textContent)).filter((label) => label >= 1),
    sizes,
  );
});

test('one exact point can be drawn', (t) => {
  for (const value of [0, 1, -3e-9])
    t.notRegex(draw(chartOf([{ label: 'a', points: [point(0, value, 0)] }], { zoom: 3 })).toString(), /NaN|Infinity/);
});

test('outliers are found, even several, and seldom among normal values', (t) => {
  const random = normals('outliers');
  const sample = (length) => Array.from({ length }, () => 0.59 + 0.001 * random());
  t.deepEqual(outliers([...sample(20), 0.57, 0.57, 1], 0), [...Array(20).fill(false), true, true, true]);
  for (const length of [8, 20, 400]) {
    const alarms = Array.from({ length: 100 }, () => outliers(sample(length), 0).includes(true));
    t.true(alarms.filter(Boolean).length <= 8, `${length} values`);
  }
  t.deepEqual(outliers([40, 40, 40, 40, 41, 90], 0.15), [false, false, false, false, false, true]);
});

test('a field from another ensemble and a slow configuration are ringed, each quark mass by itself', (t) => {
  const random = normals('history');
  const nodes = Array.from({ length: 30 }, (_, k) => 500 + 5 * k).flatMap((trajectory) => [
    {
      trajectory,
      stage: { name: 'load' },
      notes: { plaquette: trajectory === 520 ? 0.57 : 0.588 + 0.0002 * random() },
    },
    ...[0.01, 0.04].map((mass) => {
      const iterations = Math.round((trajectory === 600 && mass === 0.01 ? 30 : 10) / mass + 10 * random());
      return { trajectory, stage: { name: 'invert', inversion: 'exact' }, params: { mass }, notes: { iterations } };
    }),
  ]);
  const ringed = (figureOf) => {
    const { chart } = figureOf({ nodes, stepOf: (node) => node, ofStages: () => 'why-0' });
    return [...draw(chart).querySelectorAll('.outlier title')].map((title) => title.textContent.split(':')[0]);
  };
  t.deepEqual([ringed(plaquetteFigure), ringed(iterationsFigure)], [['trajectory 520'], ['trajectory 600']]);
});

test('text stays text in markup', (t) => {
  const { document } = parseHTML(markup`<p title="${AWKWARD}">${AWKWARD}</p>`.text);
  t.deepEqual(
    [document.querySelector('p').textContent, document.querySelector('p').getAttribute('title')],
    [AWKWARD, AWKWARD],
  );
  t.is(markup`${'\0\ud800𝜋'}`.text, '\ufffd\ufffd𝜋');
});

const table = {
  head: ['Name', 'N_{src}', 'χ²'],
  rows: [
    {
      cells: [
        'm_π & 5%',
        { text: '0.4372(+8)(−9)', value: 0.43721, error: 0.00085, errorPlus: 0.0008, errorMinus: 0.0009 },
        NONE,
      ],
    },
    { cells: ['=A1,\\input{x}', measured(-8.377399e-5, 1.2e-7), '[9–23]'] },
  ],
};

test("LaTeX has the paper's notation, and names that do nothing", (t) => {
  t.deepEqual(
    toLatex(table)
      .split('\n')
      .filter((line) => line.includes('&')),
    [
      String.raw`Name & N$_{\mathrm{src}}$ & $\chi$$^2$ \\`,
      String.raw`m\_$\pi$ \& 5\% & $0.4372(+8)(-9)$ & -- \\`,
      String.raw`=A1,\textbackslash{}input\{x\} & $-8.377(12) \times 10^{-5}$ & {[}9--23{]} \\`,
    ],
  );
});

test('CSV has every digit, a column for each error, and no formula', (t) => {
  t.deepEqual(parse(toCsv(table)), [
    ['Name', 'N_src', 'N_src error', 'N_src errorPlus', 'N_src errorMinus', 'χ²'],
    ['m_π & 5%', '0.43721', '0.00085', '0.0008', '0.0009', ''],
    ["'=A1,\\input{x}", '-0.00008377399', '1.2e-7', '', '', '[9–23]'],
  ]);
});
