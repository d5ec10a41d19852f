import { Metrics } from '@aws-lambda-powertools/metrics';
import { METRIC_NAMESPACE, METRICS, type MetricName } from './catalog.ts';

/** Its one dimension, `service`, is the deployment's name from POWERTOOLS_SERVICE_NAME. */
export const createMetrics = (): Metrics => new Metrics({ namespace: METRIC_NAMESPACE });

/** Writes one line of the embedded metric format. It takes only numbers, so no source value can get in. */
export function publishMetrics(metrics: Metrics, values: Readonly<Partial<Record<MetricName, number>>>): void {
  for (const [name, value] of Object.entries(values)) metrics.addMetric(name, METRICS[name as MetricName], value);
  metrics.publishStoredMetrics();
}
