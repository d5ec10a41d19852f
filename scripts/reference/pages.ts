import { referencePage } from '../../cli/commands/steps/reference-page.ts';
import { parseConfig } from '../../shared/config/parse-config.ts';
import { loadCatalog } from '../../shared/config/pipeline/catalog.ts';
import { describeStep } from '../../shared/steps/describe.ts';
import { awsPage } from './aws.ts';
import { commandsPage } from './commands.ts';
import { Declarations } from './declarations.ts';
import { manifestsPage } from './manifests.ts';
import { outcomesPage } from './outcomes.ts';
import { settingsPage } from './settings.ts';

/** The content of docs/reference, by file name. Throws where something has no description. */
export function referencePages(): Record<string, string> {
  const declarations = new Declarations();
  try {
    return {
      'aws.md': awsPage(declarations),
      'commands.md': commandsPage(declarations),
      'manifests.md': manifestsPage(declarations),
      'outcomes.md': outcomesPage(declarations),
      'settings.md': settingsPage(),
      'steps.md': referencePage([...loadCatalog(parseConfig({})).values()].map(describeStep), []),
    };
  } finally {
    declarations.close();
  }
}
