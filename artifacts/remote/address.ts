/** How a remote store is named on the command line and in messages. An address may hold a password or a token. */
import { Refusal } from '../../schemas/errors.js';

/** Whether a store is named by an address such as `https://…`, and not by a path. */
export const isAddress = (text: string) => /^[a-z][a-z0-9+]*:\/\//i.test(text);

/** No message here repeats the text, since a password cannot be found in an address that does not parse. */
export function parseAddress(text: string): URL {
  const [scheme] = text.toLowerCase().split(':');
  if (!['http', 'https', 's3'].includes(scheme))
    throw new Refusal(`${scheme}://…: a remote store is a folder, or starts with http://, https:// or s3://`);
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (!url?.hostname)
    throw new Refusal(
      `${scheme}://…: this is not a valid address; in a password, write / as %2F, ? as %3F and # as %23`,
    );
  if (scheme === 's3' && (url.username || url.password || url.port || url.search || url.hash))
    throw new Refusal('s3://…: write s3://BUCKET/FOLDER, and give the keys and the endpoint in the AWS variables');
  return url;
}

/** An address without its user, password and query, any of which may be a credential. */
export const publicName = ({ protocol, host, pathname }: URL) => `${protocol}//${host}${pathname.replace(/\/+$/, '')}`;

/** A store's path or address, as it may be printed. */
export const withoutCredentials = (store: string) => (isAddress(store) ? publicName(parseAddress(store)) : store);

/** Splits a list that is separated by colons, as PATH is. The colons of a scheme, a password or a port separate nothing. */
export function splitStores(list: string): string[] {
  const address = /[a-z][a-z0-9+]*:\/\/(?:[^/]*@)?(?:\[[^\]]*\]|[^:/]*)(?::\d+(?=[/:?]|$))?[^:]*/;
  return list.match(new RegExp(`${address.source}|[^:]+`, 'gi')) ?? [];
}
