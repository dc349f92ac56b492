import test from 'ava';
import { z } from 'zod';
import { openStore } from '../../../dist/artifacts/open.js';
import { TaskExecutor } from '../../../dist/pipeline/run/execute/task-executor.js';
import { defineStage, many } from '../../../dist/stages/support/stage.js';
import { temporaryFolder } from '../../support/cli.js';

const numbers = {
  kind: 'numbers',
  encode: (data) => ({
    attributes: {},
    datasets: { all: { type: 'float64', shape: [data.length], axes: ['n'], data } },
  }),
  decode: ({ datasets }) => datasets.all.data,
};

const addFirsts = defineStage({
  name: 'add',
  version: 1,
  params: z.object({}),
  inputs: { terms: many(numbers) },
  output: numbers,
  run(_, { terms }, context) {
    context.note({ sum: terms.reduce((sum, term) => sum + term[0], 0) });
    return new Float64Array(1);
  },
});

test("a job that makes room in the process's memory does not take away the inputs of two others", async (t) => {
  const store = openStore({ root: temporaryFolder(t), access: 'create' });
  const factsOf = (params) => ({ recipe: { stage: 'add', version: 1, params, inputs: {} }, parents: {} });
  async function stored(first, length) {
    const data = new Float64Array(length);
    data[0] = first;
    const describe = (output) => ({ format: 1, ...factsOf({ first }), output });
    return store.find((await store.add({ kind: numbers.kind, ...numbers.encode(data) }, describe)).output);
  }
  // The first is larger than all that is kept of earlier tasks.
  const large = await stored(1, 2 ** 23 + 1);
  const small = [await stored(20, 1), await stored(300, 1), await stored(4000, 1)];
  const executor = new TaskExecutor(undefined, { backend: 'wasm', threads: 1 });
  const add = async (terms) => {
    const outcome = await executor.perform(addFirsts, { facts: factsOf({}), sources: { terms } }, () => undefined);
    return outcome.record?.notes.sum ?? outcome.message;
  };
  await add([large]);
  const sums = await Promise.all([add([large, small[0]]), add([small[1]]), add([small[2]])]);
  t.deepEqual(sums, [21, 300, 4000]);
});
