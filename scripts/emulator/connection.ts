import { readFileSync } from 'node:fs';
import { Agent } from 'node:https';
import { devNull } from 'node:os';
import { delimiter, dirname } from 'node:path';
import { CREDENTIALS, REGION } from '../../shared/aws/deployment/emulator-account.ts';

/** How an emulator is reached. */
export interface Connection {
  readonly endpoint: string;
  /** The path of the certificate to trust, for an emulator behind TLS. */
  readonly certificate?: string;
}

export { CREDENTIALS, REGION };

/** Options for any client of the AWS SDK. */
export function clientConfig({ endpoint, certificate }: Connection) {
  return {
    endpoint,
    region: REGION,
    credentials: { ...CREDENTIALS },
    forcePathStyle: true,
    ...(certificate && { requestHandler: { httpsAgent: new Agent({ ca: readFileSync(certificate) }) } }),
  };
}

/**
 * The whole environment of a process that works against an emulator. Only PATH is inherited, so that no profile,
 * token or proxy of the user's can lead it to a real account. This Node comes first: functions run on it.
 */
export function isolatedEnvironment({ endpoint, certificate }: Connection, home: string): Record<string, string> {
  return {
    PATH: [dirname(process.execPath), process.env.PATH].filter(Boolean).join(delimiter),
    HOME: home,
    TMPDIR: home,
    LANG: 'C.UTF-8',
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_S3: endpoint,
    AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
    AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
    AWS_REGION: REGION,
    AWS_DEFAULT_REGION: REGION,
    AWS_CONFIG_FILE: devNull,
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
    CDK_DISABLE_CLI_TELEMETRY: 'true',
    CDK_DISABLE_VERSION_CHECK: 'true',
    ...(certificate && { NODE_EXTRA_CA_CERTS: certificate, AWS_CA_BUNDLE: certificate, SSL_CERT_FILE: certificate }),
  };
}
