import type { Command } from 'commander';
import type { Invocation } from '../invocation.ts';

export function addProviderCommands(program: Command, invocation: () => Invocation): void {
  const providers = program.command('providers').description('look at model providers, and sign in to them');
  providers
    .command('list')
    .description('list the providers')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('../providers.ts')).list(invocation(), options));
  providers
    .command('status [provider]')
    .description('show which account a provider is signed in to')
    .option('--json', 'print JSON')
    .action(async (id, options) => (await import('../providers.ts')).status(invocation(), id, options));
  providers
    .command('login <provider>')
    .description('sign in: open the address that is printed, and paste back the one on which the browser ends')
    .option('--url <address>', 'finish a sign-in that was begun earlier, with that address')
    .action(async (id, options) => (await import('../providers.ts')).login(invocation(), id, options.url));
  providers
    .command('logout <provider>')
    .description("forget a provider's tokens")
    .action(async (id) => (await import('../providers.ts')).logout(invocation(), id));
}
