import { defineProvider, type SocketHandler, SwitchboardError } from 'switchboard/sdk';
import type { Service } from '../_model-api/errors.ts';
import { Connection, MAX_FRAME_BYTES } from './connection.ts';
import { door } from './door.ts';
import { askModel } from './exchange.ts';
import { type Link, Links } from './links.ts';
import { configFor, modelOf, offerOf, type RemoteSettings } from './registration.ts';
import { Relay } from './relay.ts';
import { remoteSignIn } from './sign-in.ts';

/** A command takes no connections. It waits only for a running gateway to say that it holds one. */
const COMMAND_WAIT_SECONDS = 3;

export default defineProvider<RemoteSettings>((context) => {
  const { id, program, settings, logger, role } = context;
  const links = new Links();
  // Each process launches a program of its own. A provider that connects from outside is shared by all.
  const relay = program ? undefined : new Relay(context.news, links);
  const service: Service = {
    name: `The provider "${id}"`,
    hints: {
      unauthorized: `Check its settings, or run: switchboard providers login ${id}`,
      not_found: "Check the model's id.",
      unreachable: 'See the wire protocol in docs/remote-providers.md.',
    },
  };

  function offer(link: Link) {
    links.add(link);
    const unshare = relay?.share(link);
    return () => {
      links.remove(link);
      unshare?.();
    };
  }
  const ids = program ? [program.name, id] : [id];
  const handler: SocketHandler = {
    maxFrameBytes: MAX_FRAME_BYTES,
    open: (socket) => new Connection(socket, { ids, settings, logger, offer }),
  };

  let opening: Promise<{ waitUntil: number; close?(): unknown }> | undefined;
  async function open() {
    const close = await (program?.launch(handler) ?? relay?.start());
    const seconds = Math.min(settings.connect_seconds, relay && role === 'local' ? COMMAND_WAIT_SECONDS : Infinity);
    return { close, waitUntil: Date.now() + seconds * 1000 };
  }

  async function newest(signal?: AbortSignal): Promise<Link | undefined> {
    opening ??= open();
    return links.newest((await opening).waitUntil, signal);
  }

  async function connected(signal?: AbortSignal): Promise<Link> {
    const link = await newest(signal);
    if (!link) {
      const hint = program
        ? 'The log has what its program printed.'
        : `Run "switchboard start", and connect the provider to /webhooks/plugins/remote/${id} there.`;
      throw new SwitchboardError('unavailable', `${service.name} is not connected`, { retryable: true, hint });
    }
    const { problems } = configFor(link.registration, settings);
    if (problems.length === 0) return link;
    throw new SwitchboardError('invalid_request', `${service.name} cannot use its settings: ${problems.join('; ')}`, {
      hint: `Correct providers.${id} in the config.`,
    });
  }

  return {
    async initialize() {
      if (relay && settings.token) context.route(id, door(settings.token, handler));
      // Elsewhere a program may never be needed, and is launched when it is.
      if (role === 'all' || role === 'worker' || (relay && role === 'gateway')) opening = open();
      await opening;
    },
    cleanup: async () => void (await (await opening)?.close?.()),
    signIn: remoteSignIn(connected, service, settings),
    offer: () => links.current && offerOf(links.current.registration),

    async describeModel(modelId, signal) {
      const link = await newest(signal);
      return link && modelOf(link.registration, modelId);
    },

    async createMessage(request) {
      const link = await connected(request.signal);
      if (!modelOf(link.registration, request.model.id)) {
        const known = link.registration.models.slice(0, 20).map((model) => model.id);
        throw new SwitchboardError('not_found', `${service.name} has no model "${request.model.id}"`, {
          hint: `It has ${known.join(', ')}.`,
        });
      }
      return askModel(link, request, { service, timeoutSeconds: settings.timeout_seconds });
    },
  };
});
