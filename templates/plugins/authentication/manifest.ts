import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'authentication',
  version: '0.1.0',
  description: 'Signs in the admins that a proxy in front of the gateway has named',
  configSchema: {
    proxy_secret: { type: 'string', secret: true, helpText: 'What the proxy sends in X-Proxy-Secret.' },
    admins: { type: 'list', default: [], helpText: 'The values of X-Forwarded-User that may enter.' },
  },
  setupDocs: ({ publicUrl }) =>
    `It lets nobody in until it is set up:\n\n    plugins:\n      my_plugin: { proxy_secret: a-long-secret, admins: [ann] }\n\nThen sign in at ${publicUrl}/auth/my_plugin/login`,
});
