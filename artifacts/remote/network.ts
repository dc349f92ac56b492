/** The connections to web servers and to S3, and their faults in words. */
import { EnvHttpProxyAgent, type Dispatcher } from 'undici';
import { Refusal } from '../../schemas/errors.js';
import { codeOf } from '../damage.js';
import { RemoteFault, type Download } from './transport.js';

/** A server that sends nothing for this long has failed. */
const SILENCE_MS = 30_000;

/** It honours `http_proxy`, `https_proxy` and `no_proxy`. `ca` replaces the certificates that are trusted. */
export function connect(ca?: Buffer): Dispatcher {
  const timeouts = { headersTimeout: SILENCE_MS, bodyTimeout: SILENCE_MS };
  try {
    return new EnvHttpProxyAgent({ ...timeouts, proxyTunnel: false, connect: ca && { ca } });
  } catch {
    // The library's error repeats the proxy's address, with any password in it.
    throw new Refusal('http_proxy or https_proxy is not an address such as http://HOST:PORT; correct it or unset it');
  }
}

const TRY_LATER = 'check the address and the network, or try again later';

const SILENT = 'it does not answer';
const PASSING_FAULTS: Record<string, string> = {
  ECONNREFUSED: 'it refuses the connection',
  EAI_AGAIN: 'its name cannot be looked up',
  EHOSTUNREACH: 'it cannot be reached',
  ENETUNREACH: 'it cannot be reached',
  ETIMEDOUT: SILENT,
  UND_ERR_CONNECT_TIMEOUT: SILENT,
  UND_ERR_HEADERS_TIMEOUT: SILENT,
  UND_ERR_BODY_TIMEOUT: 'it stopped sending',
};

/** The fault for a request that got no answer, or only part of one. It gives the error's code, whose text is safe to print. */
export function connectionFault(remote: string, error: unknown): RemoteFault {
  const code = codeOf(error) ?? (error as Error).name;
  if (code === 'ENOTFOUND') return new RemoteFault(remote, 'there is no such host', TRY_LATER);
  if (/CERT|SSL|TLS|SIGNATURE/.test(code)) {
    const advice =
      "check the address; if your site signs its own certificates, set NODE_EXTRA_CA_CERTS to its authority's";
    return new RemoteFault(remote, `no secure connection can be made (${code})`, advice);
  }
  return new RemoteFault(remote, PASSING_FAULTS[code] ?? `the connection broke (${code})`, TRY_LATER, true);
}

/** The fault for an answer that is an error. `answer` is the status in words. */
export function statusFault(remote: string, status: number, answer: string, accessAdvice: string): RemoteFault {
  if (status === 401 || status === 403) return new RemoteFault(remote, `it refuses access (${answer})`, accessAdvice);
  const mayPass = status === 408 || status === 429 || (status >= 500 && status !== 501 && status !== 507);
  return new RemoteFault(remote, `it answers ${answer}`, TRY_LATER, mayPass);
}

/** The header that asks for a file from the byte `start` on. */
export const rangeFrom = (start: number) => (start > 0 ? `bytes=${start}-` : undefined);

/** The body of an answer. `contentRange` is its header of that name, which is absent if the whole file is sent. */
export function downloadOf(remote: string, body: AsyncIterable<Uint8Array>, contentRange = ''): Download {
  async function* pieces() {
    try {
      yield* body;
    } catch (error) {
      throw connectionFault(remote, error);
    }
  }
  return { start: Number(/^bytes (\d+)-/.exec(contentRange)?.[1] ?? 0), pieces: pieces() };
}
