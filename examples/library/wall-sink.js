// A program that gets the correlators of a contraction of its own, on propagators that zedtwo has cached.
//
//     zedtwo run study.yaml
//     node wall-sink.js study.yaml
//
// The second command solves nothing.
import { measure } from 'zedtwo';
import { wallSink } from '../plugin/wall-sink.mjs';

const study = process.argv[2] ?? 'study.yaml';
const { channels, stages } = await measure(study, { contraction: wallSink, source: 'wall', quarks: ['s', 'l'] });
for (const sample of channels.wallWall) console.log('wallWall', sample.map(([re]) => re).join(' '));
console.error(`${stages.invert.ran} inversions and ${stages.contract.ran} contractions ran`);
