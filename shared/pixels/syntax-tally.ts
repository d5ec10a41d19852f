import { Syntax } from '../dicom/transfer-syntax.ts';
import { type ImageKind, isVolume } from './transcode/volumes.ts';

export interface EncodedImage extends ImageKind {
  readonly transferSyntax: string;
  /** Absent where the object is no image. */
  readonly rows?: number | undefined;
}

/** The encodings of the images that a command wrote, for advice on how to read them. */
export class SyntaxTally {
  /** By transfer syntax UID. */
  readonly images = new Map<string, number>();
  hasJpegLsVolumes = false;

  add(image: EncodedImage): void {
    const { transferSyntax, rows } = image;
    if (rows === undefined) return;
    this.images.set(transferSyntax, (this.images.get(transferSyntax) ?? 0) + 1);
    const isJpegLs = transferSyntax === Syntax.jpegLs || transferSyntax === Syntax.jpegLsNear;
    this.hasJpegLsVolumes ||= isJpegLs && isVolume(image);
  }
}
