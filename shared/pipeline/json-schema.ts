import * as z from 'zod';
import { configSchema } from '../config/schema/config-schema.ts';

/** The configuration's JSON Schema, for editors. It checks shapes; keywords and values are checked on loading. */
export function configJsonSchema(): string {
  const schema = z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
  return `${JSON.stringify({ title: 'dicom-airlock configuration', ...schema }, null, 2)}\n`;
}
