import * as z from 'zod';
import { conditionSchema } from './rule-schema.ts';
import { numeral } from './schema-parts.ts';

const pixels = (least: number) => numeral(z.number().int().min(least).max(65535));

const boxSchema = z.strictObject({
  x: pixels(0).default(0).describe('The first column, from 0.'),
  y: pixels(0).default(0).describe('The first row, from 0.'),
  width: pixels(1).optional().describe('Default: to the right edge.'),
  height: pixels(1).optional().describe('Default: to the bottom edge.'),
});

export const maskSchema = z.strictObject({
  when: conditionSchema.optional(),
  boxes: z.array(boxSchema).min(1).max(100).describe('Every place where these images show identifying text.'),
});
