import { defineTool, defineTools } from 'switchboard/sdk';

const countWords = defineTool<{ text: string }>({
  name: 'my_plugin',
  description: 'Count the words in a text.',
  inputSchema: { type: 'object', properties: { text: { type: 'string' } }, required: ['text'] },
  // Safe to run again after a crash. Leave this out if your tool changes anything.
  idempotent: true,
  // The second argument has the sender, the settings, and a `fetch` that logs itself.
  run: ({ text }) => ({ words: text.match(/\S+/g)?.length ?? 0 }),
});

export default defineTools(() => ({ tools: [countWords] }));
