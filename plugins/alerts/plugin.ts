import { definePlugin, type GatewayEvent } from 'switchboard/sdk';

/** One alert about one thing in this time. That also ends the round of an alert that cannot be delivered. */
const QUIET_MS = 900_000;

interface Settings {
  to: { assistant: string; channel: string; address: string }[];
  events: string[];
}

/** `about` is what makes two alerts the same one. */
function alertFor({ name, data, id }: GatewayEvent): { about: string; headline: string; detail?: string } | undefined {
  switch (name) {
    case 'channel.down':
      return {
        about: `${data.assistant} ${data.channel}`,
        headline: `The ${data.channel} channel of ${data.assistant} is down.`,
        detail: data.detail,
      };
    case 'model.down':
      return {
        about: `${data.provider} ${data.model}`,
        headline: `The model \`${data.provider}:${data.model}\` is down.`,
        detail: data.detail,
      };
    case 'message.set_aside':
    case 'reply.set_aside': {
      const kind = name.split('.')[0];
      const what =
        data.channel === 'task'
          ? `A task's ${kind === 'reply' ? 'result' : 'run'}, of ${data.assistant},`
          : `A ${kind} of ${data.assistant} on ${data.channel}`;
      return {
        about: `${data.assistant} ${data.channel}`,
        headline: `${what} was set aside. For it and any more, see \`switchboard failed list\`.`,
        detail: data.error,
      };
    }
    case 'spend.cap_near':
    case 'spend.cap_reached': {
      const cap = `the ${data.scope}'s $${data.cap_usd} a ${data.period}`;
      const outcome = name === 'spend.cap_reached' ? ', so paid models are no longer called' : '';
      return {
        about: id,
        headline: `$${data.spent_usd.toFixed(2)} of ${cap} is spent${outcome}.`,
        detail: [data.assistant, data.sender].filter(Boolean).join(', '),
      };
    }
    case 'conversation.handed_over':
      return {
        about: id,
        headline: `A conversation of ${data.assistant} on ${data.channel} waits for a person. Answer with \`switchboard inbox reply ${data.conversation_id} TEXT\`.`,
        detail: [`${data.sender}: ${data.reason}`, data.summary].filter(Boolean).join('\n'),
      };
    default:
      return undefined;
  }
}

export default definePlugin<Settings>(({ settings, on, send }) => {
  on('*', async (event) => {
    const alert = settings.events.includes(event.name) ? alertFor(event) : undefined;
    if (!alert) return;
    // Details have people's and services' words in them, so they go in as an indented block, which is never markup.
    const text = [alert.headline, alert.detail?.slice(0, 2000).replace(/^/gm, '    ')]
      .filter((part) => part?.trim())
      .join('\n\n');
    const once = `${event.name} ${alert.about} ${Math.floor(Date.now() / QUIET_MS)}`;
    await Promise.all(settings.to.map((place) => send(place, text, { once })));
  });
});
