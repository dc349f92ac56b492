/**
 * The keys, region and endpoint for S3, from the AWS variables and profile files. The SDK's own search is not used: where
 * it finds nothing, it goes on to ask a cloud's metadata address.
 */
import { readFileSync } from 'node:fs';
import { parseKnownFiles, type Profile } from '@smithy/shared-ini-file-loader';
import { Refusal } from '../../schemas/errors.js';
import { unlessFailing } from '../damage.js';

export interface AwsSettings {
  /** Absent if none were found. A public bucket can be read without. */
  credentials?: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  region: string;
  /** Absent for Amazon's own. */
  endpoint?: string;
  /** The certificates to trust, in place of the usual ones. */
  ca?: Buffer;
}

/** Keys of a profile that get credentials from another service or program. */
const INDIRECT = ['credential_source', 'role_arn', 'credential_process', 'sso_session', 'sso_start_url'];

/** An empty variable counts as unset. */
const variable = (name: string) => process.env[name]?.trim() || undefined;

function keysOf(where: string, accessKeyId?: string, secretAccessKey?: string, sessionToken?: string) {
  if (!accessKeyId && !secretAccessKey) return undefined;
  if (accessKeyId && secretAccessKey) return { accessKeyId, secretAccessKey, sessionToken };
  throw new Refusal(`${where}: only one of the access key's id and its secret is given; give both`);
}

function keysOfProfile(name: string, profile: Profile) {
  const where = `the AWS profile "${name}"`;
  const indirect = INDIRECT.find((key) => profile[key]);
  if (!indirect)
    return keysOf(where, profile.aws_access_key_id, profile.aws_secret_access_key, profile.aws_session_token);
  const advice = 'put its keys in the AWS variables, as `aws configure export-credentials --format env` prints them';
  throw new Refusal(`${where} has ${indirect}, but zedtwo asks no other service or program for keys; ${advice}`);
}

function checkEndpoint(endpoint: string) {
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (url && /^https?:$/.test(url.protocol) && !url.username && !url.password) return;
  throw new Refusal("AWS_ENDPOINT_URL, or the profile's endpoint_url, is not an address such as https://HOST:PORT");
}

export async function awsSettings(): Promise<AwsSettings> {
  const sections = await parseKnownFiles({ ignoreCache: true });
  const chosen = variable('AWS_PROFILE') ?? variable('AWS_DEFAULT_PROFILE');
  const name = chosen ?? 'default';
  if (name !== 'default' && !Object.hasOwn(sections, name))
    throw new Refusal(`AWS_PROFILE: there is no profile "${name}" in the AWS files; check ~/.aws/credentials`);
  const profile = sections[name] ?? {};

  const id = variable('AWS_ACCESS_KEY_ID');
  const secret = variable('AWS_SECRET_ACCESS_KEY');
  const fromVariables = keysOf(
    'AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY',
    id,
    secret,
    variable('AWS_SESSION_TOKEN'),
  );
  const credentials = fromVariables ?? keysOfProfile(name, profile);

  const ofService = sections[`services.${profile.services}`]?.['s3.endpoint_url'];
  const endpoint = variable('AWS_ENDPOINT_URL_S3') ?? variable('AWS_ENDPOINT_URL') ?? ofService ?? profile.endpoint_url;
  if (endpoint) checkEndpoint(endpoint);

  const caFile = variable('AWS_CA_BUNDLE') ?? profile.ca_bundle;
  const ca = caFile ? unlessFailing(() => readFileSync(caFile)) : undefined;
  if (caFile && !ca) throw new Refusal(`${caFile}: cannot read the certificates that AWS_CA_BUNDLE or ca_bundle names`);

  const region = variable('AWS_REGION') ?? variable('AWS_DEFAULT_REGION') ?? profile.region ?? 'us-east-1';
  if (!/^[a-z0-9][a-z0-9-]*$/i.test(region))
    throw new Refusal(`AWS_REGION, or the profile's region: "${region}" is not a region such as eu-west-1`);
  return { credentials, region, endpoint, ca };
}
