/** What a manifest says about an instance's pixels. shared/outcomes/notes.ts describes each. */
export type PixelNote =
  | 'lossy-stream-kept'
  | 'multi-frame-kept'
  | 'format-not-supported-by-target'
  | 'undecodable'
  | 'encoder-failed'
  | 'stream-not-inspected'
  | 'hidden-data-removed'
  | 'unused-bits-cleared'
  | 'compressed-lossily'
  | 'photometric-converted'
  | 'photometric-not-converted'
  | 'syntax-not-kept'
  | 'embedded-overlay-kept'
  | 'header-corrected'
  | 'frame-count-corrected'
  | 'end-marker-added';
