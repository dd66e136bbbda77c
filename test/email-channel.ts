import { randomUUID } from 'node:crypto';
import { hostChannel } from 'switchboard/testing';
import { onTestFinished } from 'vitest';
import createChannel from '../channels/email/channel.ts';
import type { EmailSettings } from '../channels/email/manifest.ts';
import { startSmtp } from './stand-ins/smtp.ts';

export const MANDY = 'mandy@example.com';
export const ANN = 'ann@example.com';
export const TOKEN = 'inbound-token-0123';
export const DEFAULTS = { address: MANDY, answer_lists: false, replies_per_hour: 30 };

/** A raw mail from Ann. A header that is undefined is left out. */
export function rawMail(body: string, headers: Record<string, string | undefined> = {}): string {
  const all = {
    From: `Ann <${ANN}>`,
    To: MANDY,
    Subject: 'Hello',
    'Message-ID': `<${randomUUID()}@example.com>`,
    'Content-Type': 'text/plain; charset=utf-8',
    ...headers,
  };
  const lines = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : `${name}: ${value}`));
  return [...lines, '', ...body.split('\n')].join('\r\n');
}

/** A raw mail with files, each as its name, type and content. */
export function mailWithFiles(body: string, files: [string, string, string | Buffer][]): string {
  const parts = files.map(
    ([name, type, content]) =>
      `--cut\nContent-Type: ${type}\nContent-Disposition: attachment; filename="${name}"\nContent-Transfer-Encoding: base64\n\n${Buffer.from(content).toString('base64')}\n`,
  );
  return rawMail(`--cut\n\n${body}\n${parts.join('')}--cut--`, { 'Content-Type': 'multipart/mixed; boundary=cut' });
}

export async function postMail(url: string, mail: string | Buffer, token = TOKEN): Promise<string> {
  const headers = { authorization: `Bearer ${token}`, 'content-type': 'message/rfc822' };
  const response = await fetch(url, { method: 'POST', headers, body: mail });
  return response.ok ? response.text() : String(response.status);
}

/** The email channel without a gateway, not yet started, and its SMTP server. */
export async function emailSetup(overrides: Partial<EmailSettings> = {}) {
  const [smtp, host] = await Promise.all([startSmtp(), hostChannel(createChannel)]);
  onTestFinished(async () => void (await Promise.all([host.close(), smtp.close()])));
  const settings = { ...DEFAULTS, smtp: smtp.settings, inbound_token: TOKEN, ...overrides };
  return {
    ...host,
    smtp,
    settings,
    channel: await host.create(settings),
    post: (mail: string | Buffer, token?: string) => postMail(`${host.webhookUrl}/inbound`, mail, token),
    texts: () => host.inbox.stored.map(({ text }) => text.replace('Subject: Hello\n\n', '')),
  };
}
