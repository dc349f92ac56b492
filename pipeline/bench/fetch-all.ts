/** A script for the benchmark: `fetch-all.js ADDRESS STORE` fetches every artifact of a remote as a run would, and no more. */
import { openStore } from '../../artifacts/open.js';
import { openRemotes } from '../../artifacts/remote/open.js';
import { fetchOutputs } from '../run/fetch.js';
import { toStderr } from '../terminal.js';

const [address, root] = process.argv.slice(2);
const store = openStore({ root, alsoRead: await openRemotes([address], { say: toStderr }), access: 'create' });
const outputs = [...store.allRecords()].flatMap(([key]) => store.findRemote(key) ?? []);
await fetchOutputs(store, outputs);
console.log(store.own.list('artifacts').length);
