import { defineTool, defineTools, SwitchboardError } from 'switchboard/sdk';

const remember = defineTool<{ topic: string; note: string }>({
  name: 'remember',
  description:
    'Keep a lasting note about the person, such as a preference. Your notes come back as "notes" in the context of later conversations with them.',
  inputSchema: {
    type: 'object',
    properties: {
      topic: {
        type: 'string',
        minLength: 1,
        description: 'A word or two. A new note on a topic replaces the old one.',
      },
      note: { type: 'string', description: 'Empty, to remove the note.' },
    },
    required: ['topic', 'note'],
  },
  idempotent: true,
  async run({ topic, note }, { notes }) {
    if (!notes) {
      throw new SwitchboardError('unsupported', 'Notes are kept only in private conversations with a verified sender');
    }
    const key = topic.trim().toLowerCase();
    await (note.trim() ? notes.set(key, note.trim()) : notes.delete(key));
    return note.trim() ? 'Noted.' : 'Removed.';
  },
});

export default defineTools(() => ({ tools: [remember] }));
