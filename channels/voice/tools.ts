import type { ChannelTool } from 'switchboard/sdk';
import type { Ending, Mode, ReplyTo } from './call.ts';
import type { VoiceSettings } from './manifest.ts';

/** Neither acts at once: the call ends when the turn is over and its last words have been spoken. */
export function callTools({ transfer_to }: VoiceSettings, tell: Mode['tell']): ChannelTool<ReplyTo>[] {
  const tool = (name: string, ending: Ending, description: string, result: string): ChannelTool<ReplyTo> => ({
    name,
    description,
    inputSchema: { type: 'object', properties: {} },
    idempotent: true,
    async run(_, { replyTo }) {
      await tell(replyTo, { type: 'end_after_turn', ending });
      return result;
    },
  });
  const hangUp = tool(
    'hang_up',
    'hang_up',
    'Ends the phone call, once the caller needs nothing more. Call it first, and say goodbye afterwards.',
    'The call will end after your next words. Say a short goodbye now.',
  );
  const transfer = tool(
    'transfer_call',
    'transfer',
    'Puts the caller through to a person, when they ask for one or you cannot help. Call it first, and tell them afterwards.',
    'The call will be transferred after your next words. Tell the caller so, briefly.',
  );
  return transfer_to ? [hangUp, transfer] : [hangUp];
}
