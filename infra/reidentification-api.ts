import { Stack } from 'aws-cdk-lib';
import { AccessLogFormat } from 'aws-cdk-lib/aws-apigateway';
import { HttpApi, HttpMethod, HttpStage, LogGroupLogDestination } from 'aws-cdk-lib/aws-apigatewayv2';
import { HttpIamAuthorizer } from 'aws-cdk-lib/aws-apigatewayv2-authorizers';
import { HttpLambdaIntegration } from 'aws-cdk-lib/aws-apigatewayv2-integrations';
import { Grant, type IGrantable } from 'aws-cdk-lib/aws-iam';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, type LogGroupProps } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import { REIDENTIFICATION_API } from '../shared/aws/reidentification/request.ts';

const { stage: STAGE, path: PATH } = REIDENTIFICATION_API;

/**
 * Also logs refused requests, and the function cannot write to it. It omits the body, so it holds no pseudonym or
 * reason.
 */
const ACCESS_LOG = {
  requestId: '$context.requestId',
  time: '$context.requestTime',
  caller: '$context.identity.userArn',
  sourceIp: '$context.identity.sourceIp',
  path: '$context.path',
  status: '$context.status',
};

/**
 * The HTTP API in front of the re-identification function. A direct caller could forge its identity in the event, so
 * callers may not invoke the function: API Gateway checks their signature, and passes on who they are.
 */
export class ReidentificationApi extends Construct {
  readonly url: string;
  readonly #apiId: string;

  constructor(scope: Construct, id: string, props: { readonly handler: IFunction; readonly logs: LogGroupProps }) {
    super(scope, id);
    const httpApi = new HttpApi(this, 'Api', {
      description: 'dicom-airlock: re-identification',
      createDefaultStage: false,
      defaultAuthorizer: new HttpIamAuthorizer(),
    });
    httpApi.addRoutes({
      path: `/${PATH}/{project}`,
      methods: [HttpMethod.POST],
      integration: new HttpLambdaIntegration('Function', props.handler),
    });
    const stage = new HttpStage(this, 'Stage', {
      httpApi,
      stageName: STAGE,
      autoDeploy: true,
      throttle: { rateLimit: 5, burstLimit: 10 },
      accessLogSettings: {
        destination: new LogGroupLogDestination(new LogGroup(this, 'AccessLogs', props.logs)),
        format: AccessLogFormat.custom(JSON.stringify(ACCESS_LOG)),
      },
    });
    this.url = stage.url;
    this.#apiId = httpApi.apiId;
  }

  grantCall(grantee: IGrantable, projects: readonly string[]): Grant {
    const resourceArns = projects.map((project) =>
      Stack.of(this).formatArn({
        service: 'execute-api',
        resource: this.#apiId,
        resourceName: `${STAGE}/POST/${PATH}/${project}`,
      }),
    );
    return Grant.addToPrincipal({ grantee, actions: ['execute-api:Invoke'], resourceArns });
  }
}
