/** What every picture shares: its colours, its type and its frame. */
import { markup, type Content } from './markup.js';

/** Okabe and Ito's colours, which stay apart under every common colour blindness, less the black and the yellow. */
export const COLOURS = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9'];

export const FONT_SIZE = 13;

/** Scaled to a journal's column of 86 mm, a plot of this width has letters of over 8 points. */
export const PLOT_WIDTH = 376;

export const INK = { light: '#1c2128', dark: '#e3e7ec' };
export const PAPER = { light: '#ffffff', dark: '#14181d' };

/** Generous, since the reader's fonts are unknown. */
export const widthOf = (text: string) =>
  [...text].reduce((sum, sign) => sum + FONT_SIZE * (sign >= '\u2e80' ? 1.05 : /[A-Zmw]/.test(sign) ? 0.75 : 0.57), 0);

/** Loses the middle, since names often differ at their ends. */
export function shortened(text: string, width: number): string {
  if (widthOf(text) <= width) return text;
  const signs = [...text];
  const half = Math.max(1, Math.floor((signs.length * width) / widthOf(text) / 2) - 1);
  return `${signs.slice(0, half).join('')}…${signs.slice(-half).join('')}`;
}

/** The two blues change places in the dark, where the first series needs the brighter. */
const BLUE = COLOURS[0];
const SKY = COLOURS[5];
const repaint = (from: string, to: string) =>
  ['fill', 'stroke'].map((paint) => `.zedtwo [${paint}='${from}'] { ${paint}: ${to} }`).join(' ');

/**
 * A picture brings its own background and turns dark along with its ink, so it reads on any page. The light colours
 * are attributes, for programs that know no style sheets.
 */
export const svgDocument = (width: number, height: number, description: string, body: Content) =>
  markup`<svg xmlns="http://www.w3.org/2000/svg" class="zedtwo" role="img" aria-label="${description}"
 width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" color="${INK.light}" fill="currentColor"
 font-family="system-ui, Helvetica, Arial, sans-serif" font-size="${FONT_SIZE}" text-anchor="middle">
<style>@media screen and (prefers-color-scheme: dark) {
.zedtwo { color: ${INK.dark} } .zedtwo [fill=white] { fill: ${PAPER.dark} }
${repaint(BLUE, SKY)} ${repaint(SKY, BLUE)} }</style>
<rect width="${width}" height="${height}" rx="6" fill="white"/>
${body}
</svg>`;
