import { beforeEach, describe } from 'vitest';
import { keepsChannelContract } from '../../test/channel-contract.ts';
import { DEFAULTS, MANDY, postMail, rawMail, TOKEN } from '../../test/email-channel.ts';
import { needs } from '../../test/processes.ts';
import { startDovecot } from '../../test/stand-ins/dovecot.ts';
import { startSmtp } from '../../test/stand-ins/smtp.ts';
import channel from './channel.ts';

const AUTHORS = { person: {}, itself: { From: MANDY }, bot: { 'Auto-Submitted': 'auto-replied' } };
const inapplicable = { limit: 'a mail has none', code: 'a mail is never cut', mentions: 'mail has none' };

async function startSending() {
  const smtp = await startSmtp();
  return {
    settings: { ...DEFAULTS, smtp: smtp.settings },
    sent: smtp.texts,
    failNextSend: (kind: string) => smtp.failNext(kind === 'passing' ? 451 : 550),
    close: smtp.close,
  };
}

describe('Email by IMAP', () => {
  beforeEach((context) => needs(context, 'dovecot', 'dovecot-imapd'));
  keepsChannelContract({
    channel,
    inapplicable: { ...inapplicable, acknowledgement: 'IMAP takes none, so the channel keeps a cursor' },
    async platform() {
      const [sending, { settings: imap, deliver, wire, close }] = await Promise.all([startSending(), startDovecot()]);
      return {
        ...sending,
        settings: { ...sending.settings, imap },
        refusedSettings: { ...sending.settings, imap: { ...imap, password: 'wrong' } },
        async write(text, author) {
          const mail = rawMail(text, AUTHORS[author]);
          await deliver(mail);
          return { again: async () => void (await deliver(mail)) };
        },
        connection: { cut: wire.cut, restore: () => (wire.reachable = true), attempts: () => wire.attempts },
        close: () => Promise.all([close(), sending.close()]),
      };
    },
  });
});

describe('Email by POST', () => {
  keepsChannelContract({
    channel,
    inapplicable: { ...inapplicable, reconnection: 'it holds no connection' },
    async platform(webhookUrl) {
      const sending = await startSending();
      const deliver = (mail: string) => ({
        acknowledged: postMail(`${webhookUrl}/inbound`, mail).then((answer) => !/^\d/.test(answer)),
        again: () => deliver(mail),
      });
      return {
        ...sending,
        settings: { ...sending.settings, inbound_token: TOKEN },
        refusedSettings: {
          ...DEFAULTS,
          smtp: { ...sending.settings.smtp, password: 'wrong' },
          inbound_token: TOKEN,
        },
        write: (text, author) => deliver(rawMail(text, AUTHORS[author])),
      };
    },
  });
});
