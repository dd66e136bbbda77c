import { definePlugin } from 'switchboard/sdk';

export default definePlugin(({ hook }) => {
  hook('before_reply_generation', ({ texts }) => (texts.join().trim() === '/ping' ? { reply: 'pong' } : undefined));
});
