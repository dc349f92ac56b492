import { INK, PAPER } from '../svg.js';

export const STYLE = `
:root {
  color-scheme: light; --ink: ${INK.light}; --paper: ${PAPER.light};
  --faint: #59636e; --rule: #d5dae0; --link: #0862a5; --shade: #f4f6f8; --caution: #fff6e0;
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    color-scheme: dark; --ink: ${INK.dark}; --paper: ${PAPER.dark};
    --faint: #9fa9b4; --rule: #363e48; --link: #74bdf0; --shade: #1e242b; --caution: #30280f;
  }
}
* { box-sizing: border-box }
body {
  max-width: 1280px; margin: 0 auto; padding: 2rem clamp(12px, 3vw, 36px); overflow-wrap: anywhere;
  font: 15px/1.5 system-ui, Helvetica, Arial, sans-serif; color: var(--ink); background: var(--paper);
}
h1 { font-size: clamp(1.35rem, 3vw, 1.9rem); line-height: 1.2; margin: 0 0 .4rem }
h2 { font-size: 1.3rem; margin: 2.4rem 0 .8rem; padding-bottom: .25rem; border-bottom: 2px solid var(--ink) }
h3 { font-size: 1.15rem; margin: 0 }
p { margin: 0 }
sub, sup { line-height: 0 }
a { color: var(--link) }
a.why, svg a { color: inherit; text-decoration: none }
h3 a.why, .measured a.why { text-decoration: underline dotted var(--faint) 1px; text-underline-offset: 3px }
a.why:hover { color: var(--link); text-decoration: underline }
nav { display: flex; flex-wrap: wrap; gap: .2rem 1.2rem; margin: .8rem 0 1.2rem }
nav a { text-decoration: none }
#answers table { font-size: 1rem }
.facts, figcaption, footer, .heading bdi { color: var(--faint) }
figcaption, footer { font-size: .82rem; margin-top: .3rem }
footer { margin-top: 3rem }
article + article, .table + article { margin-top: 1.4rem; padding-top: 1.4rem; border-top: 1px solid var(--rule) }
.warning { margin: .6rem 0; padding: .45rem .8rem; border-left: 4px solid #e69f00; background: var(--caution) }
.warning ul { margin: 0; padding-left: 1.1rem }
summary { cursor: pointer }
#news { position: fixed; inset: auto 0 0; z-index: 1; margin: 0; max-height: 40vh; overflow: auto }

figure { margin: 1rem 0 0; min-width: 0 }
.plots { display: grid; gap: 0 1.6rem; grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)) }
.plots .plot { display: grid; grid-row: span 3; grid-template: subgrid / minmax(0, 1fr) }
.plot svg { width: 100%; max-width: 500px; height: auto; align-self: end }
.beside { display: flex; flex-wrap: wrap; align-items: start; gap: 0 1.6rem }
.beside > .plot { flex: 1 1 340px; max-width: 470px }
.beside > .table { margin-top: 1rem }
.graph > .plot { flex: 0 1 auto; max-width: 590px }
.graph svg { width: auto; max-width: 100% }
.graph figcaption { width: 0; min-width: 100% }
.heading { display: flex; justify-content: space-between; align-items: start; gap: .8rem; margin-bottom: .3rem; font-size: .92rem }
.buttons { display: none; flex: none }
.scripted .buttons { display: block }
button {
  font: inherit; font-size: .75rem; padding: .1rem .5rem; cursor: pointer;
  color: var(--faint); background: none; border: 1px solid var(--rule); border-radius: 5px;
}
button:hover { color: var(--ink); background: var(--shade) }
button.done::after { content: ' ✓' }

.table { width: fit-content; min-width: min(100%, 26rem); max-width: 100%; margin-top: 1.4rem }
.table figcaption { width: 0; min-width: 100% }
.scroll { overflow-x: auto }
table { width: 100%; border-collapse: collapse; border-block: 1.5px solid var(--ink); font-size: .9rem; font-variant-numeric: tabular-nums }
th, td { padding: .22rem .7rem; text-align: left; white-space: nowrap; vertical-align: baseline }
th { font-weight: 600; border-bottom: 1px solid var(--faint) }
#ensemble td:last-child, .gauge td:last-child { white-space: normal }
.number { text-align: right }
tbody tr:nth-child(even) { background: var(--shade) }

aside:not(:target) { display: none }
pre, textarea { font: .8rem/1.45 ui-monospace, Menlo, Consolas, monospace; white-space: pre-wrap }
textarea { width: 100% }
dialog { width: min(62rem, 94vw); max-width: none; padding: 0; color: inherit; background: var(--paper); border: 1px solid var(--faint); border-radius: 8px }
dialog > div { padding: 1rem 1.2rem }
dialog form { float: right; margin: 1rem }
dialog::backdrop { background: #0008 }

@media (max-width: 520px) {
  .table .heading { flex-wrap: wrap; gap: .2rem .8rem }
  th, td { padding-inline: .45rem }
}
@page { margin: 16mm 14mm }
@media print {
  :root { font-size: 12px }
  body { padding: 0; font-size: 1rem }
  nav, .screen, .scripted .buttons, dialog, #news { display: none }
  a, h3 a.why, .measured a.why { color: inherit; text-decoration: none }
  .plots { display: block }
  .plots .plot { display: inline-block; width: 48%; margin-right: 1%; vertical-align: top }
  .beside > .plot { flex: 0 1 42% }
  #comparisons .beside > .plot { flex-basis: 60% }
  .plot, tr, article > header { break-inside: avoid }
  .table:not(:has(tr:nth-child(16))) { break-inside: avoid }
  .plots { orphans: 1; widows: 1 }
  h2, article > header { break-after: avoid }
  .scroll { overflow: visible }
  th, td { padding-inline: .35rem }
  th, td:not(.number) { white-space: normal; overflow-wrap: break-word }
  td:first-child { min-width: 8em; overflow-wrap: anywhere }
  table { font-size: .82rem }
}
`;
