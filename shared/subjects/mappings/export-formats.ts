export const EXPORT_FORMATS = ['table', 'subjects', 'midi-patients', 'midi-uids'] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];
