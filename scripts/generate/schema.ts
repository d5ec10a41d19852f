import { mkdirSync, writeFileSync } from 'node:fs';
import { configJsonSchema } from '../../shared/config/schema/config-schema.ts';

const folder = new URL('../../schema/', import.meta.url);
mkdirSync(folder, { recursive: true });
writeFileSync(new URL('config.schema.json', folder), configJsonSchema());
