// Installs the package outside the checkout, and uses it as a newcomer would.
//   npm run check-install -- [--from tarball|git] [--node PATH]...
import { execFileSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { checkPluginSynth, checkSynth } from './install/cdk-app.ts';
import { checkRun, checkSteps } from './install/command.ts';
import { checkLibrary } from './install/library.ts';
import { checkPlainInstall, SOURCES } from './install/package.ts';
import { Project } from './install/project.ts';
import { checkCloudCommand, checkReview } from './install/servers.ts';

/** In order: each adds to the project only what it needs, so the earlier ones show what is not needed. */
const CHECKS: Record<string, (project: Project) => void | Promise<void>> = {
  'airlock run releases a study': checkRun,
  'a scaffolded step runs': checkSteps,
  'airlock review serves its page': checkReview,
  'a cloud command reaches its endpoint': checkCloudCommand,
  'the library works, and its types reject wrong calls': checkLibrary,
  'a CDK app synthesizes, and its handlers load': checkSynth,
  'a CDK app bundles plugins, codecs and sharp': checkPluginSynth,
};

const { values } = parseArgs({
  options: {
    from: { type: 'string', default: 'tarball' },
    node: { type: 'string', multiple: true, default: [process.execPath] },
  },
});
const makeSource = SOURCES.get(values.from);
if (!makeSource) throw new Error(`--from must be ${[...SOURCES.keys()].join(' or ')}.`);

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'airlock-install-')));
try {
  const source = makeSource(scratch);
  for (const node of values.node) {
    console.log(`From ${values.from}, on Node ${execFileSync(node, ['--version'], { encoding: 'utf8' }).trim()}`);
    const project = new Project(mkdtempSync(join(scratch, 'user-')), node);
    console.log(`  ok  a plain install has no optional package, and takes ${checkPlainInstall(project, source)}`);
    for (const [name, check] of Object.entries(CHECKS)) {
      await check(project);
      console.log(`  ok  ${name}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
