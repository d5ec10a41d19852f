// Types for what the benchmarks use of study.js.
import type { Cloud } from '../support/aws/cloud.js';

export function uploadSlice(cloud: Cloud, number: number): Promise<string>;
