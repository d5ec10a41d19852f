import * as z from 'zod';

/** One of a few words, in any case, with underscores or hyphens. */
export const choice = <const Words extends readonly [string, ...string[]]>(words: Words) =>
  z.preprocess((input: Words[number]) => {
    const bare = (word: unknown) => String(word).normalize('NFKC').trim().toLowerCase().replaceAll('_', '-');
    return words.find((word) => bare(word) === bare(input)) ?? input;
  }, z.enum(words));

/** YAML and JSON writers leave the quotes off digits. */
export const text = z.union([z.string(), z.number().transform(String)], 'must be text');

const NUMERAL = /^[+-]?(\d+\.?\d*|\.\d+)$/;
export const numeral = <Schema extends z.ZodNumber>(schema: Schema) =>
  z.preprocess((input: number) => (typeof input === 'string' && NUMERAL.test(input) ? Number(input) : input), schema);

/** A century either way. */
export const dayCount = numeral(
  z
    .number()
    .int()
    .min(-36500)
    .max(36500)
    .refine((days) => days !== 0, 'must not be 0, which would keep the real dates'),
);
