import { findWorkflow } from '../config/find.ts';
import { toMermaid } from '../workflow/definition/mermaid.ts';
import { type Invocation, readConfig } from './invocation.ts';

export async function graph(invocation: Invocation, name: string): Promise<void> {
  console.log(toMermaid(findWorkflow(await readConfig(invocation), name)));
}
