/** The departures from PS3.5 and PS3.10 that the reader accepts. */
export type Leniency =
  | 'no-preamble'
  | 'no-file-meta'
  | 'no-transfer-syntax'
  | 'wrong-vr-encoding'
  | 'sequence-without-sq'
  | 'unreadable-private-sequence'
  | 'redundant-delimiter'
  | 'odd-length'
  | 'unsorted-elements'
  | 'repeated-element'
  | 'trailing-zeros'
  | 'stray-bytes';
