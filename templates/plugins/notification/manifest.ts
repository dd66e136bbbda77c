import { defineManifest } from 'switchboard/sdk';

export default defineManifest({
  name: 'my_plugin',
  type: 'notification',
  version: '0.1.0',
  description: 'Reports each workflow that is completed',
  configSchema: {
    url: { type: 'string', format: 'url', helpText: 'Where to post the reports. Left out: they are only logged.' },
  },
  setupDocs:
    'It logs each report. To have them posted too:\n\n    plugins:\n      my_plugin: { url: https://hooks.example.com/reports }',
});
