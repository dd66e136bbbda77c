// A step of the build: writes the JSON Schemas by which editors complete and check the YAML files.

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createLog } from '../log/logger.ts';
import { SecretMask } from '../log/secret-mask.ts';
import { packageRoot } from '../package-root.ts';
import { discover } from '../registry/discover.ts';
import { scenarioSchema } from '../scenarios/schema.ts';
import { workflowSchema } from '../workflow/definition/schema.ts';
import { formatProblem, type Problem } from '../yaml/problems.ts';
import { configJsonSchema } from './config.ts';
import { loosen, strictSchemaOf } from './loosen.ts';

const problems: Problem[] = [];
const builtIn = await discover({
  folders: [],
  isEnabled: () => true,
  objection: () => undefined,
  standInFor: () => undefined,
  problems,
  log: await createLog(new SecretMask(), 'warn'),
});
if (problems.length > 0) throw new Error(problems.map(formatProblem).join('\n'));

const schemas = {
  config: configJsonSchema(builtIn),
  workflow: loosen(strictSchemaOf(workflowSchema)),
  scenario: loosen(strictSchemaOf(scenarioSchema)),
};
const folder = join(packageRoot, 'dist/schemas');
mkdirSync(folder, { recursive: true });
for (const [name, schema] of Object.entries(schemas)) {
  writeFileSync(join(folder, `${name}.json`), JSON.stringify({ title: `Switchboard ${name}`, ...schema }));
}
