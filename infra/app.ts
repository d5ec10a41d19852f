import { App, Duration } from 'aws-cdk-lib';
import { Architecture } from 'aws-cdk-lib/aws-lambda';
import { ConfigError } from '../shared/errors/config-error.ts';
import { parseContext, readProjects } from './app-context.ts';
import { AirlockStack } from './stack.ts';

const app = new App();
try {
  const context = parseContext(app.node.getAllContext());
  new AirlockStack(app, context.stackName, {
    projects: await readProjects(context.config),
    architecture: context.architecture === 'arm64' ? Architecture.ARM_64 : Architecture.X86_64,
    bundleForHost: context.bundleForHost,
    quietPeriod: context.quietSeconds === undefined ? undefined : Duration.seconds(context.quietSeconds),
    maxConcurrency: context.maxConcurrency,
    alarmTopicArn: context.alarmTopicArn,
  });
} catch (error) {
  if (!(error instanceof ConfigError)) throw error;
  console.error(error.message);
  process.exit(2);
}
