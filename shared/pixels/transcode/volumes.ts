import type { Dataset } from '../../dicom/dataset.ts';
import { Tag } from '../../dicom/dictionary.ts';

/** CT, MR and PET: plain, enhanced, enhanced colour and legacy converted. A rule may have changed Modality. */
const VOLUME_CLASS = /^1\.2\.840\.10008\.5\.1\.4\.1\.1\.(2(\.[12])?|4(\.[134])?|128(\.1)?|130)$/;
const VOLUME_MODALITIES = ['CT', 'MR', 'PT'];

export interface ImageKind {
  readonly sopClass: string;
  readonly modality?: string | undefined;
  readonly frames?: number | undefined;
}

export const imageKindOf = (dataset: Dataset): ImageKind => ({
  sopClass: dataset.text(Tag.SOPClassUID),
  modality: dataset.string(Tag.Modality),
  frames: dataset.number(Tag.NumberOfFrames),
});

/**
 * Whether an image is multi-frame MR, CT or PET. From those in JPEG-LS, dcm2niix makes no volume, or one with wrong
 * voxels. It reads an enhanced image with one frame, even among others with several.
 */
export const isVolume = ({ sopClass, modality = '', frames = 1 }: ImageKind): boolean =>
  frames > 1 && (VOLUME_CLASS.test(sopClass) || VOLUME_MODALITIES.includes(modality));
