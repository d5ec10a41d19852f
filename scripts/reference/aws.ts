import { EVENT_SOURCE, EVENT_VERSION } from '../../shared/aws/events/event-types.ts';
import { METRIC_NAMESPACE } from '../../shared/aws/metrics/catalog.ts';
import { type Declarations, type Field, jsonTable } from './declarations.ts';
import { code, described, page, table } from './markdown.ts';

const meaningOf = ({ name, comment }: Field) => described(name, comment);

/** By the CDK's convention, a default in words starts with a dash, and any other is code. */
function defaultOf({ name, defaultTag = '' }: Field): string {
  const text = /^(- |$)/.test(defaultTag) ? defaultTag.slice(2) : code(defaultTag);
  return described(`The default of ${name}`, text);
}

function propsTable(props: Field): string {
  const rows = props.members().map((prop) => [code(prop.name), code(prop.type), meaningOf(prop), defaultOf(prop)]);
  return table(['Prop', 'Type', 'Meaning', 'Default'], rows);
}

export function awsPage(declarations: Declarations): string {
  const context = declarations.type('infra/app-context.ts', 'AppContext').members();
  const events = declarations.type('shared/aws/events/event-types.ts', 'EventFields').members();
  const metrics = declarations.value('shared/aws/metrics/catalog.ts', 'METRICS').members();
  return page('Props, events and metrics', 'the doc comments in infra and shared/aws', [
    '## Props',
    'Of the [construct](../deploy.md#in-your-own-cdk-app) `DicomAirlock`:',
    propsTable(declarations.type('infra/props.ts', 'DicomAirlockProps')),
    'Of each project:',
    propsTable(declarations.type('infra/projects.ts', 'ProjectProps')),
    '## CDK context',
    'For `npx cdk deploy --context name=value` in a clone.',
    table(
      ['Name', 'Meaning', 'Default'],
      context.map((value) => [code(value.name), meaningOf(value), defaultOf(value)]),
    ),
    '## Events',
    `The source is ${code(EVENT_SOURCE)}. Each \`detail\` has \`version\` (${EVENT_VERSION}), \`project\` and the fields below. Every ID and UID is a pseudonym. An event can come more than once, and comes again after a late upload. \`AirlockEvent<'Study Released'>\` is its type in a subscriber.`,
    ...events.flatMap((event) => [`### ${event.name}`, meaningOf(event), jsonTable(event)]),
    '## Metrics',
    `In the namespace ${code(METRIC_NAMESPACE)}. Their one dimension, \`service\`, names the deployment.`,
    table(
      ['Metric', 'Unit', 'Meaning'],
      metrics.map((metric) => [code(metric.name), metric.type.replaceAll('"', ''), meaningOf(metric)]),
    ),
  ]);
}
