import { defineOutput, defineOutputs } from 'switchboard/sdk';

const checklist = defineOutput<{ title: string; items: string[] }>({
  name: 'my_plugin',
  description: 'A checklist of things to do.',
  schema: {
    type: 'object',
    properties: { title: { type: 'string' }, items: { type: 'array', items: { type: 'string' }, minItems: 1 } },
    required: ['title', 'items'],
  },
  render: ({ title, items }) => [`**${title}**\n`, ...items.map((item) => `- ${item}`)].join('\n'),
});

export default defineOutputs(() => ({ outputs: [checklist] }));
