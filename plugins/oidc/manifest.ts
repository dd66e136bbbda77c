import { defineManifest, type SettingsProblem } from 'switchboard/sdk';

const ADMIN = /^(sub:.+|(\*|[^*@\s]+)@[^*@\s]+)$/;

const isSafe = (issuer: URL) =>
  issuer.protocol === 'https:' || ['localhost', '127.0.0.1', '[::1]'].includes(issuer.hostname);

export default defineManifest({
  name: 'oidc',
  type: 'authentication',
  version: '1.0.0',
  description: 'Signs admins in through an OpenID Connect provider',
  onlyWhenListed: true,
  configSchema: {
    issuer: {
      type: 'string',
      format: 'url',
      required: true,
      label: 'Issuer',
      placeholder: 'https://accounts.google.com',
    },
    client_id: { type: 'string', required: true, label: 'Client id' },
    client_secret: { type: 'string', secret: true, label: 'Client secret' },
    admins: {
      type: 'list',
      required: true,
      label: 'Who may enter',
      helpText: 'Each is a verified email address, "*@domain", or "sub:" and a subject id.',
    },
  },
  checkSettings({ issuer, admins }) {
    const entries = Array.isArray(admins) ? admins : [];
    const problems: SettingsProblem[] = [];
    if (entries.length === 0 || !entries.every((entry) => ADMIN.test(entry))) {
      const fix = 'List email addresses, "*@domain" or "sub:<id>".';
      problems.push({ key: 'admins', message: 'This must say who may enter', fix });
    }
    if (URL.canParse(String(issuer)) && !isSafe(new URL(String(issuer)))) {
      problems.push({ key: 'issuer', message: 'This is not encrypted', fix: 'Use https.' });
    }
    return problems;
  },
  setupDocs: ({ publicUrl }) => `Register a web application with your identity provider, with this redirect address:

    ${publicUrl}/auth/oidc/callback

Put its \`issuer\`, \`client_id\` and \`client_secret\`, and the \`admins\`, under \`plugins.oidc\`. Admins sign in at
${publicUrl}/auth/oidc/login`,
});
