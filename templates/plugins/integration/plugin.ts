import { definePlugin } from 'switchboard/sdk';

export default definePlugin(({ route, hook, storage }) => {
  // For admins alone, since it is not marked public.
  route('note', {
    async handle({ method, query, body }) {
      const sender = new URLSearchParams(query).get('sender');
      if (method !== 'PUT' || !sender) return { status: 400, body: 'PUT a text, with ?sender=<id>' };
      await storage.set(sender, body.toString());
      return { status: 204 };
    },
  });

  hook('before_reply_generation', async ({ sender }) => {
    const note = await storage.get(sender.id);
    return note ? { note: `About this person: ${note}` } : undefined;
  });
});
