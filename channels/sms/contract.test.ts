import { randomUUID } from 'node:crypto';
import type { Delivery } from 'switchboard/testing';
import { keepsChannelContract } from '../../test/channel-contract.ts';
import { ALICE, OUR_NUMBER, startTwilio } from '../../test/stand-ins/twilio.ts';
import channel from './channel.ts';

const FAULTS = { passing: { status: 503 }, permanent: { error: '21211' } };

keepsChannelContract({
  channel,
  inapplicable: {
    bots: 'a text does not say that a machine sent it',
    code: 'texts have no code blocks',
    mentions: 'texts have no mentions',
    reconnection: 'webhooks hold no connection',
  },
  async platform(webhookUrl) {
    const twilio = await startTwilio();
    const deliver = (text: string, fields: Record<string, string>): Delivery => ({
      acknowledged: twilio.text(`${webhookUrl}/inbound`, text, fields).then(({ status }) => status === 200),
      again: () => deliver(text, fields),
    });
    return {
      settings: twilio.settings,
      refusedSettings: { ...twilio.settings, auth_token: 'wrong' },
      write: (text, author) =>
        deliver(text, { MessageSid: randomUUID(), From: author === 'itself' ? OUR_NUMBER : ALICE }),
      sent: twilio.texts,
      fits: (text) => text.length <= 1600,
      failNextSend: (kind) => twilio.fail('send', { ...FAULTS[kind], times: 1 }),
      close: twilio.close,
    };
  },
});
