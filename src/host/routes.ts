import type { Hooks } from '../registry/hooks.ts';
import type { WebhookRequest, WebhookResponse, WebhookRoute } from '../sdk/channel.ts';
import { SwitchboardError } from '../sdk/errors.ts';

export interface RouteEntry {
  plugin: string;
  /** Set for a channel's route. */
  assistant?: string;
  path: string;
  access: 'public' | 'admin';
  route: WebhookRoute;
  owner: object;
}

/** Where a route is served, below the public URL. */
function routePath({ plugin, assistant, path, access }: Omit<RouteEntry, 'route' | 'owner'>): string {
  if (assistant) return `/webhooks/channels/${plugin}/${assistant}/${path}`;
  return `${access === 'public' ? '/webhooks' : '/api/v1'}/plugins/${plugin}/${path}`;
}

/** The routes of channels and other plugins, and the hooks around them. */
export class Routes {
  readonly #hooks: Hooks;
  readonly #entries = new Map<string, RouteEntry>();
  readonly #setUp = new WeakSet<RouteEntry>();

  constructor(hooks: Hooks) {
    this.#hooks = hooks;
  }

  add(given: RouteEntry): void {
    const entry = { ...given, path: given.path.replace(/^\//, '') };
    if (!/^[\w.-]+(\/[\w.-]+)*$/.test(entry.path)) {
      throw new SwitchboardError('invalid_plugin', `"${entry.path}" is not a valid path for a route`, {
        hint: 'Use letters, digits, "_", "-", "." and "/".',
      });
    }
    this.#entries.set(routePath(entry), entry);
  }

  removeAllOf(owner: object): void {
    for (const [path, entry] of this.#entries) if (entry.owner === owner) this.#entries.delete(path);
  }

  find(path: string): RouteEntry | undefined {
    return this.#entries.get(path);
  }

  /** Puts each public route to the set-up hooks, once. One that is vetoed is not served. */
  async setUp(publicUrl: string): Promise<void> {
    for (const [served, entry] of this.#entries) {
      const { plugin, assistant, path, access } = entry;
      if (access !== 'public' || this.#setUp.has(entry)) continue;
      this.#setUp.add(entry);
      const facts = { plugin, assistant, path, url: publicUrl + served };
      if ((await this.#hooks.decide('before_webhook_setup', facts)).veto) this.#entries.delete(served);
      else await this.#hooks.notify('after_webhook_setup', facts);
    }
  }

  async handle(
    { plugin, assistant, path, access, route }: RouteEntry,
    given: WebhookRequest,
  ): Promise<WebhookResponse> {
    if (access !== 'public') return answer(route, given);
    const facts = { plugin, assistant, path };
    const { request, veto } = await this.#hooks.decide('before_webhook_processing', { ...facts, request: given });
    let status = 503;
    try {
      const response = veto ? { status: 403 } : await answer(route, request);
      status = response.status;
      return response;
    } finally {
      // The platform's ack does not wait for these.
      void this.#hooks.notify('after_webhook_processing', { ...facts, status });
    }
  }
}

async function answer(route: WebhookRoute, request: WebhookRequest): Promise<WebhookResponse> {
  const response = await route.handle(request);
  if (Number.isInteger(response?.status)) return response;
  throw new SwitchboardError('invalid_plugin', 'Its route gave no status', { hint: 'Return { status: 200 }.' });
}
