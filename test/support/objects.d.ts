// Types for what the benchmarks use of objects.js.
import type { Attributes } from '../../shared/dicom/dataset.ts';
import type { NativePixelData, PixelData } from '../../shared/dicom/dicom-object.ts';
import type { Vr } from '../../shared/dicom/vr.ts';

export const UID_ROOT: string;
export function nativePixels(bytes: Uint8Array, vr?: Vr): NativePixelData;
export function ctFile(
  attributes?: Attributes,
  options?: { readonly transferSyntax?: string; readonly pixels?: PixelData },
): Promise<Buffer>;
