/** A store in an S3 bucket. */
import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { unescape } from 'node:querystring';
import { S3, type S3ClientConfig, type S3ServiceException } from '@aws-sdk/client-s3';
import { UndiciHttpHandler } from '@smithy/undici-http-handler';
import type { StoreFolder } from '../folder.js';
import { publicName } from './address.js';
import { awsSettings, type AwsSettings } from './aws-settings.js';
import { connect, connectionFault, downloadOf, rangeFrom, statusFault } from './network.js';
import { PART_BYTES, uploadInParts } from './s3-multipart.js';
import { RemoteFault, retrying, type Destination, type FileWatcher, type Watcher } from './transport.js';

/** With no keys, requests are sent unsigned. The empty keys keep the SDK from looking for others. */
const ANONYMOUS: S3ClientConfig = {
  credentials: { accessKeyId: '', secretAccessKey: '' },
  signer: { sign: async (request) => request },
};

/** Every setting that the SDK might otherwise ask a metadata address for is given: keys, region and `defaultsMode`. */
function clientFor({ credentials, region, endpoint, ca }: AwsSettings): S3 {
  // Otherwise the SDK tells users of Node.js 20 about its own future releases.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new S3({
    ...(credentials ? { credentials } : ANONYMOUS),
    region,
    defaultsMode: 'standard',
    endpoint,
    forcePathStyle: endpoint !== undefined,
    followRegionRedirects: true,
    requestHandler: new UndiciHttpHandler({ dispatcher: connect(ca) }),
    // `retrying` does that, for every kind of remote.
    maxAttempts: 1,
    // Many servers other than Amazon's lack the newer checksums. The signature covers the content.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
  });
}

/** S3's names for faults that may pass, although their status does not say so. */
const PASSING_ERRORS = ['RequestTimeout', 'InternalError', 'SlowDown', 'IncompleteBody', 'OperationAborted'];
/** And for refusals whose status is not 403. */
const ACCESS_ERRORS = ['ExpiredToken', 'InvalidToken', 'AuthorizationHeaderMalformed'];

export class Bucket implements Destination {
  readonly name: string;
  private readonly client: S3;
  private readonly bucket: string;
  private readonly prefix: string;

  /** `notes` is a local store, where an upload in parts notes how far it has come. */
  private constructor(
    address: URL,
    private readonly settings: AwsSettings,
    private readonly notes?: StoreFolder,
  ) {
    this.name = publicName(address);
    this.client = clientFor(settings);
    this.bucket = address.hostname;
    const folders = unescape(address.pathname).split('/').filter(Boolean);
    this.prefix = folders.map((folder) => `${folder}/`).join('');
  }

  static open = async (address: URL, notes?: StoreFolder) => new Bucket(address, await awsSettings(), notes);

  async read(path: string, start: number, abortSignal?: AbortSignal): ReturnType<Destination['read']> {
    try {
      const range = { Range: rangeFrom(start) };
      const { Body, ContentRange } = await this.client.getObject({ ...this.objectAt(path), ...range }, { abortSignal });
      return downloadOf(this.name, Body as AsyncIterable<Uint8Array>, ContentRange);
    } catch (error) {
      const { name } = error as Error;
      if (name === 'NoSuchKey') return undefined;
      if (name === 'InvalidRange' && start > 0) return this.read(path, 0, abortSignal);
      throw this.faultOf(error);
    }
  }

  async list(folder: string, watcher: Watcher): Promise<Map<string, number>> {
    const sizes = new Map<string, number>();
    let ContinuationToken: string | undefined;
    do {
      const query = { Bucket: this.bucket, Prefix: `${this.prefix}${folder}/`, ContinuationToken };
      const page = await this.send((options) => this.client.listObjectsV2(query, options), watcher);
      for (const { Key = '', Size = 0 } of page.Contents ?? []) sizes.set(Key.slice(this.prefix.length), Size);
      ContinuationToken = page.IsTruncated ? page.NextContinuationToken : undefined;
    } while (ContinuationToken);
    return sizes;
  }

  async write(path: string, bytes: Uint8Array, watcher: Watcher): Promise<void> {
    await this.send((options) => this.client.putObject({ ...this.objectAt(path), Body: bytes }, options), watcher);
  }

  async upload(path: string, file: string, watcher: FileWatcher): Promise<void> {
    if (statSync(file).size <= PART_BYTES) return this.write(path, await readFile(file), watcher);
    const { client, send, notes } = this;
    await uploadInParts({ client, send, notes, object: this.objectAt(path) }, file, watcher);
  }

  private objectAt = (path: string) => ({ Bucket: this.bucket, Key: this.prefix + path });

  private send = <Answer>(request: (options: { abortSignal?: AbortSignal }) => Promise<Answer>, watcher: Watcher) =>
    retrying(
      () => request({ abortSignal: watcher.signal }).catch((error) => Promise.reject(this.faultOf(error))),
      watcher,
    );

  /** Of the server's answer, only the status and the error's name are used. Its message may repeat the access key. */
  private faultOf(error: unknown): RemoteFault {
    const { endpoint, credentials } = this.settings;
    const remote = endpoint ? `${this.name} (at ${new URL(endpoint).host})` : this.name;
    const { name, $metadata } = error as Partial<S3ServiceException> & Error;
    const status = $metadata?.httpStatusCode;
    if (status === undefined) return connectionFault(remote, error);
    if (name === 'NoSuchBucket')
      return new RemoteFault(remote, 'there is no such bucket', 'check its name and AWS_ENDPOINT_URL, or create it');
    const answer =
      /^[A-Z][A-Za-z\d]*[a-z]$/.test(name) && !/^(Unknown|Error)/.test(name) ? `${status} ${name}` : `${status}`;
    const advice = credentials
      ? 'check the keys and the region in the AWS variables or the profile, and what the keys are allowed to do'
      : 'no keys were found: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE';
    // An answer that began well and then broke off has the status 200.
    const mayPass = PASSING_ERRORS.includes(name) || status < 300;
    const usualStatus = ACCESS_ERRORS.includes(name) ? 403 : status;
    return Object.assign(statusFault(remote, mayPass ? 503 : usualStatus, answer, advice), { cause: name });
  }
}
