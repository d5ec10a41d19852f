/**
 * - `info`: nothing is wrong.
 * - `repaired`: the source was faulty, and the release is whole.
 * - `unchecked`: released although nothing could vouch for its pixels.
 * - `loss`: the release has less than its source. Samples go only where a setting asks for it.
 */
export type Severity = 'info' | 'repaired' | 'unchecked' | 'loss';

export interface Note {
  readonly severity: Severity;
  readonly meaning: string;
}

const note = (severity: Severity, meaning: string): Note => ({ severity, meaning });

const TABLE = {
  'lossy-stream-kept': note('info', 'the source is lossy, so its stream was kept'),
  'multi-frame-kept': note(
    'info',
    'no syntax was named, so this multi-frame image was not converted to JPEG-LS, which dcm2niix misreads',
  ),
  'format-not-supported-by-target': note('info', 'the target syntax cannot hold these samples, so another was used'),
  'encoder-failed': note('info', "the target's encoder or --verify failed, so a sound encoding was used instead"),
  'syntax-not-kept': note('info', 'changed pixels needed another syntax, a lossless one'),
  'photometric-converted': note('info', '--photometric was applied'),
  'photometric-not-converted': note('info', '--photometric could not be applied'),
  'embedded-overlay-kept': note('info', 'the image was copied as it is, to keep its overlay'),
  'hidden-data-removed': note('info', 'comments or padding were dropped from the pixel data'),
  'unused-bits-cleared': note('info', 'an overlay was cleared from the bits outside Bits Stored'),
  masked: note('info', 'a mask blanked a part of the image'),
  'scanned-for-text': note(
    'info',
    'the image was scanned for text, and all that was found is blanked, but for known labels',
  ),
  approved: note(
    'info',
    'the image would have been held, and a curator approved it; under redact, it can still have parts blanked',
  ),

  'header-corrected': note('repaired', 'the header did not describe the samples, and now does'),
  'frame-count-corrected': note('repaired', 'Number of Frames left out some frames, and now counts them all'),
  'end-marker-added': note('repaired', 'a whole compressed frame lacked its end marker, and now has one'),
  'stray-bytes-dropped': note('repaired', 'stray bytes after the end of the object were dropped'),

  'may-show-text': note('unchecked', 'the image may show text, and was released unchecked'),
  'may-show-text-in-regions': note(
    'unchecked',
    'an earlier version did not look for text inside the ultrasound regions',
  ),
  undecodable: note('unchecked', 'a frame is damaged or in a form that is not decoded, and was released unchecked'),
  'stream-not-inspected': note('unchecked', 'video or an unknown syntax was copied with whatever it holds'),
  'no-pixel-data': note('unchecked', 'the header describes an image, but came without its pixels'),

  'compressed-lossily': note('loss', 'a lossy target was applied, and the instance has a new UID'),
  'repeated-attribute-dropped': note(
    'loss',
    'an attribute stood twice with different values, and only the last was kept',
  ),
  'converter-data-removed': note(
    'loss',
    'without its private attributes the series may convert wrongly (geometry, gradients, timing or scaling); --preset research keeps them',
  ),
  'converter-data-unusable': note(
    'loss',
    'a private attribute that converters need was removed, by a rule or for its unknown form; compare a conversion with that of the source',
  ),
  'bulk-data-omitted': note('loss', 'values that were only a URI were left out'),
  'unknown-members-omitted': note('loss', 'members that name no DICOM attribute were left out'),
};

export type NoteName = keyof typeof TABLE;

/** Every note that a manifest, a summary or the library gives. A later release's manifest may hold others. */
export const NOTES: Readonly<Record<NoteName, Note> & Record<string, Note>> = TABLE;
