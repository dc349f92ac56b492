/** A pushed folder behind a static web server. Only GET is used, and no folder is ever listed. */
import { STATUS_CODES } from 'node:http';
import { unescape } from 'node:querystring';
import { interceptors, request } from 'undici';
import { publicName } from './address.js';
import { connect, connectionFault, downloadOf, rangeFrom, statusFault } from './network.js';
import type { Source } from './transport.js';

const ACCESS_ADVICE =
  'ask its owner for access; a user and password go in the address, as https://USER:PASSWORD@HOST/…';

export function webSource(address: URL): Source {
  const name = publicName(address);
  // A redirection to another host is not given the password.
  const dispatcher = connect().compose(interceptors.redirect({ maxRedirections: 10 }));
  const { username, password, search } = address;
  const login = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
  const authorization = username || password ? `Basic ${login}` : undefined;

  const read: Source['read'] = async (path, start, signal) => {
    // Only the index ever changes, and a stale copy of it would hide the latest push.
    const freshness = path.includes('/') ? undefined : 'no-cache';
    const headers = { authorization, range: rangeFrom(start), 'cache-control': freshness, 'user-agent': 'zedtwo' };
    const answer = await request(`${name}/${path}${search}`, { dispatcher, headers, signal }).catch((error) => {
      throw connectionFault(name, error);
    });
    const { statusCode: status, body } = answer;
    if (status === 200) return downloadOf(name, body);
    if (status === 206) return downloadOf(name, body, String(answer.headers['content-range']));
    await body.dump();
    if (status === 404 || status === 410) return undefined;
    // The file is shorter than the part that we have of it.
    if (status === 416 && start > 0) return read(path, 0, signal);
    throw statusFault(name, status, `${status} ${STATUS_CODES[status] ?? ''}`.trim(), ACCESS_ADVICE);
  };
  return { name, read };
}
