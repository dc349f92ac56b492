import test from 'ava';
import { nodesOf, plan, refusal, smallStudy } from '../../support/study.js';

const study = (approximate, changes) =>
  smallStudy({ sources: { noise: { type: 'Z2PSWall', times: [0, 4], hits: 2, approximate } }, ...changes });
const counts = (planned) => ['invert.approximate', 'invert'].map((stage) => nodesOf(planned, stage).length);

test('measurements share their exact solves, and a sequential solve is of the same sort as its spectator', (t) => {
  const measurements = {
    pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'] },
    current: { type: 'three-point', source: 'noise', initial: 'l', final: 'l', spectator: 'l', separation: 3 },
  };
  const planned = plan(t, study({}, { measurements }));
  t.deepEqual(counts(planned), [8, 2]);
  const sequential = planned.graph.nodes.filter(({ inputs }) => inputs.source?.inputs.spectator);
  t.is(sequential.length, 5);
  for (const { stage, inputs } of sequential) t.is(inputs.source.inputs.spectator.stage, stage);
});

test('what cannot be averaged is refused at its key', (t) => {
  t.regex(refusal(t, study({ exact: 0 })), /approximate.exact: .*biased/);
  t.regex(refusal(t, study({ exact: 5 })), /approximate.exact: 5 is more than .* 4/);
  t.regex(refusal(t, study({ tolerance: 0.1, iterations: 5 })), /approximate.iterations: .*not both/);
  t.regex(refusal(t, study({ action: { c: 2 } })), /approximate.action: c = 2/);
  const measurements = { pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels: ['midpoint'] } };
  t.regex(refusal(t, study({ action: { ls: 2 } }, { measurements })), /measurements.pion: midpoint depends on Ls/);
  t.deepEqual(counts(plan(t, study({ action: { ls: 4 } }, { measurements }))), [4, 1]);
});
