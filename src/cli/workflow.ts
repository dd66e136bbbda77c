import { findWorkflow } from '../config/find.ts';
import { toMermaid } from '../workflow/definition/mermaid.ts';
import { type Invocation, printWarnings, readConfig } from './invocation.ts';

export async function graph(invocation: Invocation, name: string): Promise<void> {
  const config = await readConfig(invocation);
  printWarnings(config);
  console.log(toMermaid(findWorkflow(config, name)));
}
