import { expect, test } from 'vitest';
import discord from '../discord/manifest.ts';
import email from '../email/manifest.ts';
import slack from '../slack/manifest.ts';
import sms from '../sms/manifest.ts';
import voice from '../voice/manifest.ts';

test.each([
  { manifest: slack, good: ['U0ALICE', 'c024be91l, T0TEAM'], bad: ['@bob', 'carol', '#general'] },
  { manifest: discord, good: ['80351110224678912'], bad: ['bob', '<@80351110224678912>'] },
  { manifest: email, good: ['ann@example.com', '*@example.com'], bad: ['example.com', '@example.com'] },
  { manifest: sms, good: ['+15550100000', 'whatsapp:+15550100000', '+44*'], bad: ['07700900123', '+1 555 0100'] },
  { manifest: voice, good: ['+15550100000', 'sip:ann@example.com'], bad: ['(555) 010-0000'] },
])('an allow entry that can match nobody draws a warning on $manifest.name', ({ manifest, good, bad }) => {
  const warnings = (allow) => manifest.checkSettings({}, { allow }).filter(({ key }) => key === 'allow');
  expect(warnings([...good, ...bad])).toMatchObject(
    bad.map((entry) => ({ message: `"${entry}" matches nobody`, warning: true })),
  );
  expect([warnings('everyone'), warnings(undefined)]).toEqual([[], []]);
});
