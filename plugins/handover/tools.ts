import { defineTool, defineTools } from 'switchboard/sdk';

const handOver = defineTool<{ reason: string }>({
  name: 'hand_over',
  description:
    'Hand this conversation to a human colleague, when the person asks for one or you cannot help. You stay silent until it is handed back.',
  inputSchema: {
    type: 'object',
    properties: { reason: { type: 'string', description: 'One sentence, for the colleague.' } },
    required: ['reason'],
  },
  idempotent: true,
  run({ reason }, context) {
    context.handOver(reason);
    return 'Handed over. Tell the person that a colleague will answer here, and promise no time.';
  },
});

export default defineTools(() => ({ tools: [handOver] }));
