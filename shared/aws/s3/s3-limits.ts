/** In bytes. The id of an archive's member can be longer. */
export const LONGEST_KEY = 1024;
export const MOST_PARTS = 10_000;
