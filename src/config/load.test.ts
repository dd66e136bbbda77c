import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { type Files, scratchFolder, VACATION } from '../../test/deployment.ts';
import { toolPlugin } from '../../test/scene.ts';
import { createLog } from '../log/logger.ts';
import { SecretMask } from '../log/secret-mask.ts';
import { referenceTo } from '../models/tiers.ts';
import { loadConfig } from './load.ts';

async function load(
  yaml: string | Uint8Array,
  { files = {} as Files, env = {}, secrets = undefined, mask = new SecretMask() } = {},
) {
  const { folder } = scratchFolder({ 'switchboard.yaml': yaml, ...files });
  return loadConfig(join(folder, 'switchboard.yaml'), { env, secrets, mask, log: await createLog(mask, 'silent') });
}

/** Each problem as the admin reads it, without the folder. */
const faults = (...args: Parameters<typeof load>) =>
  load(...args).then(
    () => [],
    (error) => error.message.split('\n').map((line) => line.replace(/^\S*?switchboard-\w+\//, '')),
  );

const MANDY = 'assistants:\n  mandy:\n';
const SLACK = '    channels:\n      slack:\n        bot_token: xoxb-1\n        app_token: xapp-1\n';
const CLAUDE = 'providers:\n  claude: { plugin: anthropic, api_key: key }\n';

const pager = (fields = '{}') => ({
  'plugins/pager/manifest.js': `export default { name: 'pager', type: 'channel', channelType: 'messaging', configSchema: ${fields} };`,
  'plugins/pager/channel.js': `throw new Error('An implementation loads only when it is run');`,
});
const PAGER = `plugin_dir: plugins\n${MANDY}    channels:\n      pager:\n`;

describe('an error gives file, line, key and fix', () => {
  test.each([
    [`${MANDY}    instrutions: Help`, ':3: assistants.mandy.instrutions: Unknown key. Did you mean "instructions"?'],
    ['assistant:\n  mandy:', ':1: assistant: Unknown key. Did you mean "assistants"?'],
    ['', ':1: assistants: There is no assistant. Add one'],
    [`limits: { monthly_usd: 1,000 }\n${MANDY}`, 'A comma has cut the value before this short. Put text in'],
    ['assistants: { mandy: { instructions: Help, but be brief } }', 'A comma has cut the value'],
    [`${MANDY}    instrutions:`, ':3: assistants.mandy.instrutions: Unknown key.'],
    [`${MANDY}    apology: ""`, ':3: assistants.mandy.apology: This is blank'],
    [`server: { admin_token: пароль }\n${MANDY}`, ':1: server.admin_token: This cannot be sent in a header.'],
    [`server: { host: "http://localhost" }\n${MANDY}`, ':1: server.host: This is not a host.'],
    [`\`\`\`yaml\n${MANDY}\`\`\``, 'Remove the lines of backticks'],
    ...['$ADMIN_TOKEN', `\${TOKEN:abc}`, `\${MY-TOKEN}`, `\${TOKEN`, `\${A:-\${B}}`, `\${secrets:token}`].map(
      (token) => [
        `server:\n  admin_token: ${token}\n${MANDY}`,
        ':2: server.admin_token: This holds a reference that cannot be read.',
      ],
    ),
    [`${MANDY}    max_tokens: lots`, ':3: assistants.mandy.max_tokens: This must be a number. Write digits only'],
    [
      `${MANDY}    timezone: London`,
      ':3: assistants.mandy.timezone: Unknown time zone. Use a name such as Europe/London',
    ],
    [
      `${MANDY}    name: \${BOT_NAME}`,
      ':3: assistants.mandy.name: The variable BOT_NAME is not set. Set it in the environment',
    ],
    [`server:\n  port: \${HTTP_PORT}\n${MANDY}`, ':2: server.port: The variable HTTP_PORT is not set.'],
    [
      `${MANDY}    channels:\n      slak: {}`,
      ':4: assistants.mandy.channels.slak: There is no channel plugin "slak". Did you mean "slack"?',
    ],
    [
      MANDY + SLACK.replace('bot_token', 'bot-token'),
      ':5: assistants.mandy.channels.slack.bot-token: Unknown key. Did you mean "bot_token"?',
    ],
    [
      MANDY + SLACK.replace('        bot_token: xoxb-1\n', ''),
      ':4: assistants.mandy.channels.slack.bot_token: This key is required. Add "bot_token:"',
    ],
    [`${MANDY + SLACK}        allow: \${WHO:-}`, ':7: assistants.mandy.channels.slack.allow: This key is required.'],
    [
      CLAUDE.replace('anthropic', 'antropic') + MANDY,
      ':2: providers.claude.plugin: There is no provider plugin "antropic". Did you mean "anthropic"?',
    ],
    [
      `${CLAUDE}models:\n  main: cluade:claude-opus-5-5\n${MANDY}`,
      ':4: models.main: There is no provider "cluade". Did you mean "claude:claude-opus-5-5"?',
    ],
    [`${CLAUDE}models:\n  main: claude:claude-sonet-5-5\n${MANDY}`, 'Did you mean "claude:claude-sonnet-5-5"?'],
    [`${CLAUDE}models:\n  main: claude-opus-5-5\n${MANDY}`, 'Did you mean "claude:claude-opus-5-5"?'],
    [`${CLAUDE}  local: { plugin: ollama }\n${MANDY}`, 'models.main: No main model is chosen'],
    [
      `${MANDY}    workflows: [vacaton]`,
      ':3: assistants.mandy.workflows[0]: There is no workflow "vacaton". Did you mean "vacation"?',
    ],
    [
      `${MANDY}  other:\n    extends: mandi`,
      ':4: assistants.other.extends: There is no assistant "mandi". Did you mean "mandy"?',
    ],
    [`${MANDY}    extends: mandy`, 'These assistants extend each other in a circle'],
    [
      `${MANDY}    instructions: \${secret:key}`,
      ':3: assistants.mandy.instructions: A secret here would reach people or a model',
    ],
    [`${MANDY}    models: { main: "ollama:\${secret:key}" }`, 'A secret here would be shown in lists and logs'],
    [`${MANDY}    name: |hunter2`, 'Block scalar header includes extra characters. '],
    [
      `${MANDY}\tname: Mandy`,
      ':3: This is not valid YAML: Tabs are not allowed as indentation. Indent with plain spaces',
    ],
    [`${MANDY}    name: A\n    name: B`, ':4: This is not valid YAML: Map keys must be unique. A key stands once'],
    [`${MANDY}    limits: { messages_per_minute: \${RATE} }`, 'Put the value in double quotes.'],
    [
      `${MANDY + SLACK}        allow: [*@example.com]`,
      ':7: This is not valid YAML: this value is not read as text. Put the value in double quotes.',
    ],
  ])('%j', async (yaml, expected) => {
    const found = await faults(yaml, { files: { 'workflows/vacation.yaml': VACATION } });
    expect(found).toEqual([expect.stringContaining(expected)]);
    expect(found[0]).toMatch(/^switchboard\.yaml:\d+: /);
  });

  test('every fault is reported at once, across sections and files', async () => {
    const yaml = `server: { prot: 1 }\n${MANDY}    nmae: M\n    max_tokens: x\n    workflows: [vacation]\n    channels: { slak: {} }`;
    const files = { 'workflows/vacation.yaml': VACATION.replace('to: Too long', 'to: Too lang') };
    expect((await faults(yaml, { files })).map((line) => line.split(': ')[1])).toEqual([
      'server.prot',
      'assistants.mandy.nmae',
      'assistants.mandy.max_tokens',
      'assistants.mandy.channels.slak',
      'states.Count days.transitions[1].to',
    ]);
  });

  test('a second channel of one type names both, and points to extends', async () => {
    const yaml = `plugin_dir: plugins\n${MANDY + SLACK}      pager: { allow: everyone }`;
    expect(await faults(yaml, { files: pager() })).toEqual([
      expect.stringMatching(/:8: .*"slack" and "pager" are both messaging channels.*"extends: mandy"/),
    ]);
  });

  test('a channel that strangers can reach needs an allow list', async () => {
    expect(await faults(PAGER, { files: pager() })).toEqual([
      expect.stringMatching(/pager.allow: This key is required.*allow: everyone/),
    ]);
  });

  test.each([
    ['size', `# ${'x'.repeat(1_000_000)}`, 'larger than 1 MB'],
    ['brackets', `a: ${'['.repeat(100_000)}`, 'nests deeper than 50 levels'],
    ['lists', `a:\n  ${'- '.repeat(20_000)}x`, 'nests deeper than 50 levels'],
    ['an alias within itself', 'a: &a [*a]', 'within itself'],
    [
      'aliases',
      [
        'a: &a [x,x,x]',
        ...[...'bcdefghij'].map((key, index) => `${key}: &${key} [${`*${'abcdefghi'[index]},`.repeat(9)}]`),
      ].join('\n'),
      'at most 1000 aliases',
    ],
  ])('a file past the limit on %s is refused', async (_, yaml, expected) => {
    expect(await faults(yaml)).toEqual([expect.stringContaining(expected)]);
  });

  test('a .env past the limit on size is refused', async () => {
    const files = { '.env': `A=${'x'.repeat(1_000_000)}` };
    expect(await faults('assistants: { mandy: {} }', { files })).toEqual([expect.stringContaining('larger than 1 MB')]);
  });
});

describe('values', () => {
  test('a phone number or id without quotes keeps every digit and its plus sign', async () => {
    const typed = ['+15550100000', '0123', '123456789012345678901', '1e3', '0x1F', '1700000000.000100', '42'];
    const files = pager(`{ phone: { type: 'string' }, ids: { type: 'list' }, retries: { type: 'integer' } }`);
    const config = await load(
      `${PAGER}        phone: +15550100000\n        retries: 03\n        ids: [${typed}]\n        allow: [${typed}]`,
      { files },
    );
    expect(config.assistants.get('mandy').channels.get('pager')).toMatchObject({
      settings: { phone: '+15550100000', ids: typed, retries: 3 },
      allow: typed,
    });
  });

  test('variables come from the environment, then .env, then their default, and are only ever values', async () => {
    const yaml = `server:\n  port: \${P}\n${MANDY}    name: \${A} \${B} \${C:-c} $\${D}\n    instructions: \${SNEAKY}`;
    const env = { A: 'a', P: '9000', SNEAKY: 'x\n    max_tokens: 1 ${B}' };
    const config = await load(yaml, {
      env,
      files: { '.env': Buffer.from('\uFEFFA=no\r\nexport B="b"\r\n', 'utf16le') },
    });
    expect(config.server.port).toBe(9000);
    expect(config.assistants.get('mandy')).toMatchObject({
      name: 'a b c ${D}',
      instructions: env.SNEAKY,
      maxTokens: 16_000,
    });
  });

  test('a secret stays unread until the store is open, and is then masked', async () => {
    const yaml = MANDY + SLACK.replace('xoxb-1', '${secret:bot}');
    expect((await load(yaml)).usesSecrets).toBe(true);
    expect(await faults(yaml, { secrets: new Map() })).toEqual([
      expect.stringContaining('Run: switchboard secrets set bot'),
    ]);
    const mask = new SecretMask();
    await load(yaml, { mask, secrets: new Map([['bot', 'xoxb-stored']]) });
    expect(mask.apply('token xoxb-stored')).toBe('token [secret]');
  });

  test.each([
    ['utf-8', true],
    ['utf-16le', true],
    ['utf-16be', true],
    ['utf-16le', false],
    ['windows-1252', false],
  ])('a file in %s (marked: %s) with CRLF reads like a clean one', async (encoding, addBOM) => {
    const yaml = `${MANDY}    name: Zoë\n    instructions: |\n      Café “costs” €3\n      a day\n`.replaceAll(
      '\n',
      '\r\n',
    );
    const config = await load(iconv.encode(yaml, encoding, { addBOM }));
    expect(config.assistants.get('mandy')).toMatchObject({ name: 'Zoë', instructions: 'Café “costs” €3\na day\n' });
  });

  test('an assistant that extends another has everything of it but its channels', async () => {
    const config = await load(
      `${MANDY}    name: Mandy\n    timezone: Asia/Tokyo\n${SLACK}  second:\n    extends: mandy\n    max_tokens: 5`,
    );
    expect(config.assistants.get('second')).toMatchObject({
      id: 'second',
      name: 'Mandy',
      timezone: 'Asia/Tokyo',
      maxTokens: 5,
      channels: new Map(),
    });
  });
});

describe('models', () => {
  const tiers = async (...args: Parameters<typeof load>) => {
    const { main, utility } = (await load(...args)).assistants.get('mandy').models;
    return [main, utility].map((chain) => chain.map(referenceTo).join(' '));
  };

  test('with no providers, a key in the environment decides, and else the offline one is used', async () => {
    expect(await tiers(MANDY)).toEqual(['offline:rules', 'offline:rules']);
    expect((await tiers(MANDY, { env: { OPENAI_API_KEY: 'key' } }))[0]).toMatch(/^openai:/);
    expect((await tiers(MANDY, { env: { OPENAI_API_KEY: 'key', ANTHROPIC_API_KEY: 'key' } }))[0]).toMatch(
      /^anthropic:/,
    );
  });

  test("each tier takes the assistant's override, else the deployment's; a reference splits at its first colon", async () => {
    const yaml = `${CLAUDE}  local: { plugin: ollama }\nmodels:\n  main: [local:qwen3:8b, offline:rules]\n`;
    expect(await tiers(yaml + MANDY)).toEqual(['local:qwen3:8b offline:rules', 'local:qwen3:8b offline:rules']);
    expect(
      await tiers(`${yaml}  utility: claude:claude-haiku-5-5\n${MANDY}    models: { main: "claude:claude-opus-5-5" }`),
    ).toEqual(['claude:claude-opus-5-5', 'claude:claude-haiku-5-5']);
  });
});

describe('plugins', () => {
  test('a broken plugin is skipped with a warning, and one in a _ folder is not looked at', async () => {
    const files = {
      'plugins/bad/manifest.js': 'export default {',
      'plugins/odd/manifest.js': `export default { name: 'odd', type: 'toaster' }`,
      'plugins/_off/manifest.js': '{',
    };
    const { warnings } = await load(`plugin_dir: plugins\n${MANDY}`, { files });
    expect(warnings.map(({ file }) => file.split('/').at(-2))).toEqual(['bad', 'odd']);
  });

  test("a plugin that takes a built-in one's name is an error", async () => {
    const files = {
      ...pager(),
      'plugins/pager/manifest.js': `export default { name: 'slack', type: 'channel', channelType: 'messaging' }`,
    };
    expect(await faults(`plugin_dir: plugins\n${MANDY}`, { files })).toEqual([
      expect.stringContaining('channels/slack is also named "slack"'),
    ]);
  });

  test('a tool has the settings of its project and of its assistant', async () => {
    const files = toolPlugin(
      `{ ...anything, name: 'find', run() {}, configSchema: { limit: { type: 'integer', default: 5 } } }`,
      `configSchema: { site: { type: 'string', required: true } }`,
    );
    const assistant = `plugin_dir: plugins\n${MANDY}    project: hr\n    tools: { find: }\nprojects:\n  hr:\n`;
    expect(await faults(assistant, { files })).toEqual([
      expect.stringContaining('projects.hr.plugins.probe.site: This key is required'),
    ]);
    const config = await load(`${assistant}    plugins: { probe: { site: intranet } }`, { files });
    expect(config.assistants.get('mandy').tools.get('find')).toMatchObject({
      settings: { limit: 5 },
      pluginSettings: { site: 'intranet' },
    });
  });
});

test('a value in .env that is not read as it was meant draws a warning, and so does a short admin token', async () => {
  const files = { '.env': `A=abc#def\nB="open\nC=“curly”\nD='a#b' # fine\nE=plain # fine` };
  const { warnings } = await load(`server: { admin_token: "\${A}" }\n${MANDY}`, { files });
  expect(warnings.map(({ line, message }) => `${line} ${message}`).sort()).toEqual([
    '1 The value of A ends at its "#"',
    '1 This is short enough to guess',
    '2 The value of B includes its quotes',
    '3 The value of C includes its quotes',
  ]);
});

test('a line of .env that sets nothing draws a warning, but not one in a value of several lines', async () => {
  const lines = [
    'set A=1',
    '$env:B="2"',
    'sk-lone',
    '# note',
    '',
    'export C = 3',
    'D: 4',
    'E="one',
    ' two',
    'three" # end',
    "F='",
    "'",
  ];
  const { warnings } = await load(MANDY, { files: { '.env': lines.join('\r\n') } });
  expect(warnings.map(({ line, message }) => `${line} ${message}`)).toEqual(
    [1, 2, 3].map((line) => `${line} This line sets no variable`),
  );
});

test.each([
  [{}, {}, ['Switchboard does not read this file']],
  [{}, { KEY: 'exported' }, []],
  [{ 'config/.env': '' }, {}, []],
])('a .env above the folder config, with the files %j and the variables %j, draws %j', async (files, env, messages) => {
  const { folder } = scratchFolder({ 'config/switchboard.yaml': MANDY, '.env': 'KEY=1', ...files });
  const mask = new SecretMask();
  const log = await createLog(mask, 'silent');
  const { warnings } = await loadConfig(join(folder, 'config/switchboard.yaml'), { env, mask, log });
  expect(warnings.map(({ message }) => message)).toEqual(messages);
});

test('a private address that is not allowed draws a warning, and so does an entry that allows nothing', async () => {
  const { warnings } = await load(`${MANDY}
network: { allowed_hosts: ["http://127.0.0.1:81", "127.0.0.1:82"] }
http_tools:
  refused: { description: A, url: "http://127.0.0.1:81/a" }
  listed: { description: B, url: "http://127.0.0.1:82/b" }
  public: { description: C, url: "https://example.com/c" }
tasks:
  digest: { assistant: mandy, instructions: Sum up., deliver: { webhook: "http://localhost/d" } }`);
  expect(warnings.map(({ key, fix }) => [key, fix])).toEqual([
    ['network.allowed_hosts[0]', expect.stringContaining('no scheme')],
    ['http_tools.refused.url', 'Add "127.0.0.1:81" to network.allowed_hosts.'],
    ['tasks.digest.deliver.webhook', 'Add "localhost" to network.allowed_hosts.'],
  ]);
});

test('one variable can hold a whole allow list, and text with dollars in it stays as it is', async () => {
  const instructions = `Quote $5, $USD or \${price.total}, and $\${NAME:x}.`;
  const yaml = `${MANDY}    instructions: "${instructions}"\n${SLACK}        allow: \${WHO}`;
  const mandy = (await load(yaml, { env: { WHO: 'U1, U2' } })).assistants.get('mandy');
  expect([mandy.channels.get('slack').allow, mandy.instructions]).toEqual([
    ['U1', 'U2'],
    instructions.replace('$$', '$'),
  ]);
});
