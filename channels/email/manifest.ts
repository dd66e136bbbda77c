import { defineManifest, type SettingsOf } from 'switchboard/sdk';
import { checkSettings } from './check-settings.ts';
import { setupDocs } from './setup-docs.ts';

const SERVER = {
  host: { type: 'string', required: true, helpText: "The server's name, such as mail.example.com." },
  port: { type: 'integer', minimum: 1, maximum: 65_535, helpText: 'Left out: the usual one for `tls`.' },
  tls: {
    type: 'string',
    options: ['implicit', 'starttls', 'none'],
    helpText: 'Left out: implicit on ports 993 and 465, and starttls on any other.',
  },
  user: { type: 'string', helpText: 'Left out: the address.' },
  password: { type: 'string', secret: true, helpText: 'Left out: oauth2 is used.' },
  timeout_seconds: { type: 'number', default: 30, minimum: 0.1, maximum: 100, helpText: 'From 0.1 to 100.' },
} as const;

const manifest = defineManifest({
  name: 'email',
  type: 'channel',
  channelType: 'email',
  description: 'Email, in by IMAP or by POST and out by SMTP',
  // A mailbox has one cursor.
  listensAlone: true,
  configSchema: {
    address: { type: 'string', required: true, label: 'Address', helpText: "The assistant's own email address." },
    imap: {
      type: 'object',
      label: 'Incoming mail',
      fields: {
        ...SERVER,
        mailbox: { type: 'string', default: 'INBOX', helpText: 'The folder to read.' },
        poll_seconds: { type: 'number', default: 60, minimum: 0.1, maximum: 1500, helpText: 'From 0.1 to 1500.' },
      },
    },
    smtp: { type: 'object', required: true, label: 'Outgoing mail', helpText: 'Give its host.', fields: SERVER },
    inbound_token: {
      type: 'string',
      secret: true,
      label: 'Inbound token',
      helpText: 'Also take raw messages by POST, with this bearer token.',
    },
    oauth2: {
      type: 'object',
      label: 'OAuth2',
      fields: {
        provider: { type: 'string', options: ['google', 'microsoft'], helpText: 'Or give token_url.' },
        tenant: { type: 'string', helpText: "Microsoft's Directory (tenant) ID." },
        client_id: { type: 'string', required: true, helpText: "The application's id." },
        client_secret: { type: 'string', secret: true, helpText: "The application's secret." },
        refresh_token: { type: 'string', secret: true, helpText: 'Left out: the client credentials grant.' },
        token_url: { type: 'string', format: 'url', helpText: "In place of the provider's." },
        scope: { type: 'string', helpText: "In place of the provider's." },
      },
    },
    authentication_results: {
      type: 'object',
      label: 'Proof of the sender',
      fields: {
        servers: { type: 'list', helpText: 'The names that your mail server signs the header with: mx.google.com.' },
        topmost: { type: 'boolean', helpText: 'Trust the topmost header, whatever its name. For Microsoft 365.' },
      },
    },
    answer_lists: {
      type: 'boolean',
      default: false,
      label: 'Answer list mail',
      helpText: 'For an address behind a group, which marks all mail as list mail.',
    },
    replies_per_hour: {
      type: 'integer',
      default: 30,
      minimum: 1,
      label: 'Replies per hour',
      helpText: 'To one sender, at least 1. A day allows five times as many.',
    },
  },
  checkSettings,
  setupDocs,
});

export type EmailSettings = SettingsOf<typeof manifest>;
export default manifest;
