import { expect, onTestFinished, test } from 'vitest';
import { MANDY, postMail, rawMail, TOKEN } from '../email-channel.ts';
import { createScene } from '../scene.ts';
import { startSmtp } from '../stand-ins/smtp.ts';
import { startTwilio } from '../stand-ins/twilio.ts';

test('one assistant holds an email, a messaging and a voice channel, and each reply goes back the way it came', async () => {
  const [smtp, twilio, { slack, config, configure, start, posted, idle }] = await Promise.all([
    startSmtp(),
    startTwilio(),
    createScene({ slack: 'socket' }),
  ]);
  onTestFinished(async () => void (await Promise.all([smtp.close(), twilio.close()])));
  const channels = {
    ...config.assistants.mandy.channels,
    email: { address: MANDY, allow: 'everyone', smtp: smtp.settings, inbound_token: TOKEN },
    voice: { ...twilio.settings, allow: 'everyone', silence_seconds: 600 },
  };
  configure({ ...config, assistants: { mandy: { channels } } });
  const { webhook } = await start();

  const call = await twilio.call(webhook('voice'));
  await Promise.all([
    slack.deliver(slack.dm('typed')),
    postMail(webhook('email'), rawMail('mailed')),
    call.say('spoken'),
  ]);
  const received = () => [posted(), smtp.mails.map(({ text }) => text?.trim()), call.heard.slice(1)];
  const expected = [['You said: typed'], [expect.stringMatching(/^You said: .*mailed$/s)], ['You said: spoken']];
  await expect.poll(received).toEqual(expected);
  await expect.poll(idle).toBe(true);
  expect(received()).toEqual(expected);
});
