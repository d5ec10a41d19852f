import { join } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Deployment } from '../../shared/aws/deployment/deployment.ts';
import { DEFAULT_STACK } from '../../shared/aws/deployment/stack-outputs.ts';
import { ConfigError } from '../../shared/errors/config-error.ts';

export interface CloudFlags {
  readonly stack?: string;
  readonly endpoint?: string;
  readonly local?: boolean;
  readonly state: string;
}

function httpUrl(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return text;
  throw new InvalidArgumentError('It must be a URL, such as http://127.0.0.1:4566.');
}

/** The flags that make a command work on a deployed stack, in place of the state folder. */
export const withCloudFlags = (command: Command): Command =>
  command
    .option('--stack <name>', 'work on this deployed stack, with your AWS credentials and region')
    .option('--endpoint <url>', `work on an emulator's stack (default stack: "${DEFAULT_STACK}")`, httpUrl)
    .addOption(new Option('--local', 'work on the stack of npm run local').conflicts(['stack', 'endpoint']));

export const wantsCloud = ({ stack, endpoint, local }: CloudFlags): boolean =>
  stack !== undefined || endpoint !== undefined || local === true;

/** Load anything else from shared/aws inside `work`, so that other commands start without the AWS SDK. */
export async function withDeployment<Result>(
  { stack, endpoint, local, state }: CloudFlags,
  work: (deployment: Deployment) => Promise<Result>,
): Promise<Result> {
  if (stack === '') throw new ConfigError('--stack needs a name.');
  // The SDK warns that its later releases need a newer Node, but this release is bundled.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  const { Deployment } = await import('../../shared/aws/deployment/deployment.ts');
  const deployment = await Deployment.find(local ? { localFile: join(state, 'local.json') } : { stack, endpoint });
  try {
    return await work(deployment);
  } finally {
    deployment.close();
  }
}
