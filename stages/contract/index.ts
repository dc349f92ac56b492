export { contractBk } from './bk.js';
export { collect } from './collect.js';
export { contractMeson } from './meson.js';
export { contractThreePoint } from './three-point.js';
