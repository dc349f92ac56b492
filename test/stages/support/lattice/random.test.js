import test from 'ava';
import { threefry } from '../../../../dist/stages/support/lattice/random.js';

test('threefry gives the known answers of Salmon et al. for 2x32 words and 20 rounds', (t) => {
  const out = new Uint32Array(2);
  threefry([0, 0], 0, 0, out);
  t.deepEqual([...out], [0x6b200159, 0x99ba4efe]);
  threefry([0x13198a2e, 0x03707344], 0x243f6a88, 0x85a308d3, out);
  t.deepEqual([...out], [0xc4923a9c, 0x483df7a0]);
});
