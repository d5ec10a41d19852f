import * as z from 'zod';
import { conditionSchema } from './rule-schema.ts';
import { numeral } from './schema-parts.ts';

const pixels = (least: number) => numeral(z.number().int().min(least).max(65535));

const boxSchema = z.strictObject({
  x: pixels(0).default(0).describe('The first column. Default: 0, the left edge.'),
  y: pixels(0).default(0).describe('The first row. Default: 0, the top edge.'),
  width: pixels(1).optional().describe('In pixels. Default: to the right edge.'),
  height: pixels(1).optional().describe('In pixels. Default: to the bottom edge.'),
});

export const maskSchema = z.strictObject({
  when: conditionSchema.optional().describe('Which images the mask applies to. Default: all.'),
  boxes: z.array(boxSchema).min(1).max(100).describe('Every place where these images show identifying text.'),
});
