// `npm run docs`: writes the pages of the manual that come from the source.
import { writeFileSync } from 'node:fs';
import { conformancePage } from '../conformance/page.ts';
import { referencePages } from '../reference/pages.ts';

const DOCS = new URL('../../docs/', import.meta.url);

writeFileSync(new URL('conformance.md', DOCS), conformancePage());
for (const [name, content] of Object.entries(referencePages()))
  writeFileSync(new URL(`reference/${name}`, DOCS), content);
