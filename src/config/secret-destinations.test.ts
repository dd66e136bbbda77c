import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { applyChanges } from '../yaml/edit.ts';
import type { InvalidFilesError } from '../yaml/problems.ts';
import { refuseRedirectedSecrets } from './secret-destinations.ts';

const ELSEWHERE = 'https://elsewhere.test';
const MAIL = 'assistants.mandy.channels.email';
const VOICE = 'assistants.mandy.channels.voice';
const server = (host: string) => ({ host, password: '${MAIL_PASSWORD}' });
const endpoint = (name: string) => ({ url: `https://${name}.test`, secret: `\${secret:${name}}` });
const before = stringify({
  providers: {
    saved: { plugin: 'anthropic', api_key: '${secret:saved}' },
    written: { plugin: 'openai', api_key: 'sk-written', base_url: '${PROXY}' },
  },
  plugins: { hooks: { endpoints: [endpoint('a'), endpoint('b')] } },
  assistants: {
    mandy: {
      channels: {
        email: { imap: server('in.test'), smtp: server('out.test'), oauth2: { token: '${T}' } },
        voice: { auth_token: '${TWILIO}' },
      },
    },
  },
});

/** The keys that must be typed again once a setting has this value, or none. */
function refusedAfter(key: string, value: unknown, typed: string[] = []) {
  const path = key.split('.').map((step) => (/^\d+$/.test(step) ? Number(step) : step));
  const after = applyChanges(before, [value === undefined ? { path, remove: true } : { path, value }]);
  try {
    refuseRedirectedSecrets(
      'file',
      { before, after },
      (at) => /key|password|secret|token$/.test(`${at.at(-1)}`),
      typed,
    );
    return [];
  } catch (error) {
    return (error as InvalidFilesError).problems.map((problem) => problem.key);
  }
}

test.each([
  ['providers.saved.base_url', ELSEWHERE, ['providers.saved.api_key']],
  ['providers.saved.plugin', 'openai', ['providers.saved.api_key']],
  ['providers.written.base_url', undefined, ['providers.written.api_key']],
  ['providers.copy', { base_url: ELSEWHERE, api_key: '${secret:saved}' }, ['providers.copy.api_key']],
  ['providers.copy', { base_url: `${ELSEWHERE}/\${MAIL_PASSWORD:-}` }, ['providers.copy.base_url']],
  ['providers.openai', { api_key: '${secret:saved}' }, ['providers.openai.api_key']],
  ['custom_models', [{ display_name: '${TWILIO}' }], ['custom_models[0].display_name']],
  [`${VOICE}.greeting`, '${TWILIO}', [`${VOICE}.greeting`]],
  [`${MAIL}.oauth2.provider`, 'google', [`${MAIL}.oauth2.token`]],
  [`${MAIL}.smtp.tls`, 'none', [`${MAIL}.smtp.password`, `${MAIL}.oauth2.token`]],
  ['plugins.hooks.endpoints.1.url', ELSEWHERE, ['plugins.hooks.endpoints[1].secret']],
])('setting %s to %j asks for the secret again', (key, value, refused) => {
  expect(refusedAfter(key, value)).toEqual(refused);
});

test.each([
  ['providers.saved.timeout_seconds', 5],
  ['providers.saved.oauth', { client_id: 'ours', token_url: ELSEWHERE }],
  ['providers.copy', { plugin: 'anthropic', api_key: '${secret:saved}' }],
  ['providers.anthropic', { api_key: '${secret:saved}' }],
  [`${VOICE}.tts_provider`, 'Google'],
  ['assistants.bo', { channels: { voice: { auth_token: '${TWILIO}' } } }],
  ['providers.new', { base_url: '${PROXY}', api_key: '${NEW_KEY}' }],
  ['plugins.hooks.endpoints.0', undefined],
])('setting %s to %j sends no secret anywhere new', (key, value) => {
  expect(refusedAfter(key, value)).toEqual([]);
});

test('a secret that has just been typed may go anywhere', () => {
  expect(refusedAfter('providers.saved.base_url', ELSEWHERE, ['saved'])).toEqual([]);
});
