// The library's public surface. Everything else may change.

export {
  Airlock,
  type AirlockOptions,
  type Cleaned,
  type CleanResult,
  type DatasetOptions,
} from './shared/api/airlock.ts';
export { type ImageOptions, ImageWriter } from './shared/api/large-objects/image-writer.ts';
export { type ObjectOptions, ObjectWriter } from './shared/api/large-objects/object-writer.ts';
export { type OpenDicomFile, openDicom } from './shared/api/open-dicom.ts';
export { loadConfig } from './shared/config/load-config.ts';
export { parseConfig } from './shared/config/parse-config.ts';
export type { Config, ConfigInput } from './shared/config/schema/config-schema.ts';
export { Deidentifier } from './shared/deid/deidentifier.ts';
export type { PatientKey, Subject, SubjectLookup } from './shared/deid/pseudonyms/identity.ts';
export type { Mapping, MappingKind, Pseudonyms } from './shared/deid/pseudonyms/mapping.ts';
export { KeyError, SecretKey } from './shared/deid/pseudonyms/secret-key.ts';
export type { RuleCall, RuleFunction, RuleFunctions } from './shared/deid/rules/rule.ts';
export type { ByteSource } from './shared/dicom/byte-source.ts';
export { type Attributes, Dataset } from './shared/dicom/dataset.ts';
export type { DicomObject } from './shared/dicom/dicom-object.ts';
export { type Keyword, Tag } from './shared/dicom/dictionary.ts';
export { DicomError } from './shared/dicom/errors.ts';
export type { DicomJson } from './shared/dicom/json/dicom-json.ts';
export { type CappedBlock, type PrivateBlock, readPrivateBlock, readValue } from './shared/dicom/private-block.ts';
export { type DicomFile, readDicom } from './shared/dicom/read/read-dicom.ts';
export { Syntax } from './shared/dicom/transfer-syntax.ts';
export { dicomBytes } from './shared/dicom/write/write-dicom.ts';
export { ConfigError } from './shared/errors/config-error.ts';
export { type RunOptions, runFolder } from './shared/local/run/run-folder.ts';
export type { RunSummary } from './shared/local/run/run-summary.ts';
export type { HoldReason, Outcome, Refusal, SkipReason } from './shared/outcomes/outcome.ts';
export { type Frame, newSamples, valueRange } from './shared/pixels/frames/frame.ts';
export type { FrameRegion } from './shared/pixels/frames/region.ts';
export { RegionReader } from './shared/pixels/frames/region-reader.ts';
export type { SeriesManifest, StudyManifest } from './shared/release/manifests/manifests.ts';
export { defineExecutableStep } from './shared/steps/executable/executable-step.ts';
export { defineReader, defineWriter, type ForeignImage, type Reader, type Writer } from './shared/steps/formats.ts';
export { Image } from './shared/steps/image.ts';
export type { Toolkit } from './shared/steps/plugin.ts';
export { defineStep, type ExtraFile, type PortType, type PortValues, type Step } from './shared/steps/step.ts';
export type { Volume } from './shared/steps/volume.ts';
