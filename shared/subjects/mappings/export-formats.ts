// Apart from export-mappings.ts, so that --help can list the formats without loading the CSV writer.
export const EXPORT_FORMATS = ['table', 'subjects', 'midi-patients', 'midi-uids'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
