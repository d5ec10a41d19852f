// Types for what the benchmarks use of large-run.js.
export function uidOf(text: string): string;
