// Types for what the benchmarks use of memory-table.js.
export function sizeOf(item: object): number;
