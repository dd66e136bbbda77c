import { cpSync, readFileSync, rmSync } from 'node:fs';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { ADMIN_TOKEN, createDeployment, VACATION } from '../deployment.ts';
import { docxOf, pdfOf } from '../documents.ts';
import { ROOT } from '../processes.ts';
import { startReceiver } from '../receiver.ts';
import { createScene, toolResults } from '../scene.ts';

const mandy = { project: 'hr', tools: ['search_knowledge'] };
const handbook = { 'docs/handbook.md': readFileSync(`${ROOT}config/knowledge/handbook.md`, 'utf8') };
const hr = { knowledge: ['docs'] };

test('with no key, Mandy answers from her handbook with its source, midway through a workflow too, and says when it has nothing', async () => {
  const projects = { hr, sales: { knowledge: [{ title: 'Pets', fact: 'You can bring your dog to work.' }] } };
  const assistants = { mandy: { ...mandy, workflows: ['vacation'] }, sam: { ...mandy, project: 'sales' } };
  const { say } = await (
    await createDeployment({ projects, assistants }, { ...handbook, 'workflows/vacation.yaml': VACATION })
  ).start();
  const answers = {
    'How many days of vacation can I carry over?': 'Carrying holiday over',
    "What happens if I'm off sick for two weeks?": 'Sick leave',
    'Is there a budget for books?': 'Training budget',
    'can I work from home': 'Working from home',
  };
  for (const [question, heading] of Object.entries(answers)) {
    expect((await say(question)).reply).toMatch(
      new RegExp(`> .*Source: \`docs/handbook.md\`, Staff handbook › ${heading}$`, 's'),
    );
  }
  expect((await say('Hi, what can you do?')).reply).toMatch(/^Hello! I'm a rule-based form filler/);
  expect((await say('Can I bring my dog to work?')).reply).toMatch(/^I found nothing/);
  expect((await say('Can I bring my dog to work?', { assistant: 'sam' })).reply).toContain('Pets (fact 1)');

  await say('I need time off');
  expect((await say('How long is the notice period?')).reply).toMatch(/one month.*What is your first day off\?$/s);
});

test('the config that ships answers a handbook question with its source', async () => {
  const { server: _, storage: __, ...shipped } = parse(readFileSync(`${ROOT}config/switchboard.yaml`, 'utf8'));
  const { folder, start } = await createDeployment(shipped);
  for (const part of ['knowledge', 'workflows']) {
    cpSync(`${ROOT}config/${part}`, `${folder}/${part}`, { recursive: true });
  }
  const { reply } = await (await start()).say('Is there a budget for books?');
  expect(reply).toMatch(/Source: `knowledge\/handbook.md`, Staff handbook › Training budget$/);
});

test('the same document is found by the same question in every format and encoding, accents included', async () => {
  const text = 'The café in Zürich serves crème brûlée on Fridays.';
  const files = {
    'docs/utf8.txt': text,
    'docs/utf16.txt': iconv.encode(`${text}\r\n`, 'utf-16le', { addBOM: true }),
    'docs/legacy.txt': iconv.encode(text, 'windows-1252'),
    'docs/page.html': iconv.encode(`<meta charset="macintosh"><nav>Home</nav><h1>Food</h1><p>${text}</p>`, 'macintosh'),
    'docs/scan.pdf': Buffer.from(pdfOf(`BT /F 12 Tf 10 50 Td (${text}) Tj ET`), 'latin1'),
    'docs/word.docx': docxOf('Food', text),
    'docs/sheet.csv': iconv.encode(`Topic;Note\r\nFood;${text}`, 'windows-1252'),
  };
  const { knowledge } = await (
    await createDeployment({ projects: { hr }, assistants: { mandy } }, { ...files, ...handbook })
  ).start();
  await expect.poll(async () => (await knowledge.status()).sources).toHaveLength(8);
  for (const question of ['When is crème brûlée served in Zürich?', 'when is creme brulee served in zurich']) {
    const found = await knowledge.search('hr', question, 20);
    expect(found.map(({ source }) => source).sort()).toEqual(Object.keys(files).sort());
    expect(found.map((passage) => passage.text.endsWith(text))).not.toContain(false);
  }
});

test('sync names what it cannot read and goes on, touches only what changed, and drops what was removed', async () => {
  const page = await startReceiver();
  const files = {
    'docs/a.md': '# A\n\nApples.',
    'docs/sub/b.md': 'Bananas.',
    'docs/bad.pdf': 'torn',
    'docs/bad.docx': 'torn',
    'docs/old.doc': '',
    'docs/.hidden': '',
  };
  const config = {
    network: { allowed_hosts: ['127.0.0.1'] },
    projects: { hr: { knowledge: ['docs', `${page.url}page.txt?key=hunter2`] } },
    assistants: { mandy },
  };
  const { cli, start, write, folder, sql } = await createDeployment(config, files);
  const first = await cli(['knowledge', 'sync']);
  expect([first.code, first.stdout]).toEqual([1, '3 sources read, 0 unchanged, 0 removed, 3 unreadable.\n']);
  expect(first.stderr).toMatch(
    /bad.docx: This is not a Word.*bad.pdf: the PDF is damaged.*old.doc: This kind of file cannot be read/s,
  );
  expect((await cli(['knowledge', 'search', 'any', 'apples?'])).stdout).toMatch(/^docs\/a.md, A .*\n {2}Apples.\n$/);
  const [{ id }] = await sql(`select id from knowledge_chunks where text = 'Apples.'`);

  const { get } = await start();
  write({ 'docs/a.md': '# A\n\nApples.\n\n# C\n\nCherries.' });
  rmSync(`${folder}/docs/sub`, { recursive: true });
  await expect
    .poll(() => sql('select id, text from knowledge_chunks order by text'))
    .toMatchObject([{ text: '7' }, { id, text: 'Apples.' }, { text: 'Cherries.' }]);
  expect(JSON.stringify(await get('/knowledge'))).not.toContain('hunter2');
});

test('a change of embedding model resumes after kill -9, while search goes on and never mixes the two', async () => {
  const facts = Array.from({ length: 200 }, (_, index) => ({ fact: `Filler number ${index}.` }));
  const projects = { hr: { knowledge: [...facts, { fact: 'Dogs are welcome.' }] } };
  const { models, config, configure, startProcess, start, cli, sql } = await createScene({ plugin: 'ollama', mandy });
  const use = (model: string) =>
    configure({ ...config, projects, models: { ...config.models, embedding: `vendor:${model}` } });
  // The two models point the opposite way, so a mix of them would find the wrong passage.
  const embed = (texts: string[], model: string) =>
    texts.map((text) => (/dog|pupp/i.test(text) === (model === 'old') ? [1, 0] : [0, 1]));
  const best = async (question: string) =>
    JSON.parse((await cli(['knowledge', 'search', question, '--json'])).stdout)[0]?.text;
  const counts = () => sql('select model, count(*)::integer from knowledge_vectors group by 1 order by 1');

  models.embed = embed;
  use('old');
  await cli(['knowledge', 'sync']);
  expect(await best('puppies')).toBe('Dogs are welcome.');

  const embedded: string[] = [];
  const noting = (texts: string[], model: string) => {
    embedded.push(...texts.filter((text) => text.startsWith('Filler')));
    return embed(texts, model);
  };
  models.embed = (texts, model) =>
    texts.length > 1 && embedded.length > 0 ? new Promise(() => undefined) : noting(texts, model);
  use('new');
  const gateway = await startProcess();
  await expect.poll(async () => (await counts()).length).toBe(2);
  expect([await best('are dogs welcome?'), (await counts())[0].count]).toEqual(['Dogs are welcome.', embedded.length]);
  expect((await gateway.get('/knowledge')).to_embed).toBe(201 - embedded.length);
  await gateway.kill('SIGKILL');

  models.embed = noting;
  const { searchKnowledge, get } = await start();
  await expect.poll(counts).toEqual([{ model: 'ollama:new:2', count: 201 }]);
  expect((await get('/knowledge')).to_embed).toBe(0);
  expect([embedded.length, (await searchKnowledge('hr', 'puppies', 1))[0].text]).toEqual([200, 'Dogs are welcome.']);
});

test('embedding calls are in usage and the metrics, on the account of whoever searched, and stop at a cap', async () => {
  const { models, config, configure, start, sql } = await createScene({
    plugin: 'openai_compatible',
    respond: (request) =>
      toolResults(request).length > 0
        ? 'Yes.'
        : { toolCalls: [{ name: 'search_knowledge', input: { query: 'dogs' } }] },
  });
  // The stand-in bills ten tokens a text, which at this price is a dollar.
  const price = { input_price_per_mtok: 100_000, output_price_per_mtok: 0 };
  configure({
    ...config,
    projects: { hr: { knowledge: [{ fact: 'Dogs are welcome.' }] } },
    assistants: { mandy: { ...mandy, limits: { daily_usd: 0.5 } } },
    models: { ...config.models, embedding: 'vendor:embedder' },
    custom_models: [
      { plugin_name: 'openai_compatible', model_id: 'embedder', ...price },
      {
        plugin_name: 'openai_compatible',
        model_id: models.model('openai_compatible'),
        ...price,
        input_price_per_mtok: 0,
      },
    ],
  });
  const { say, get, url, searchKnowledge } = await start();
  await expect.poll(() => sql('select from knowledge_vectors')).toHaveLength(1);
  for (const text of ['Dogs?', 'And now, at the cap?']) expect((await say(text)).reply).toBe('Yes.');
  expect(toolResults(models.requests[3])[0].content).toContain('Dogs are welcome.');
  await searchKnowledge('hr', 'dogs', 1);
  const offered = (await get('/models')).providers.flatMap(({ models }) => models.map(({ id }) => id));
  expect(offered).toEqual([models.model('openai_compatible'), 'utility']);

  const { model_calls: calls } = await get('/model-calls');
  const embeddings = calls.filter(({ tier }) => tier === 'embedding').reverse();
  expect(embeddings.map((call) => [call.assistant, call.purpose, call.cost_usd, call.conversation_id])).toEqual([
    ['(knowledge)', 'document', 1, null],
    ['(knowledge)', 'document', 1, null],
    ['mandy', 'query', 1, expect.any(String)],
    ['(knowledge)', 'query', 1, null],
  ]);
  expect((await get('/usage')).by_tier[0]).toMatchObject({ tier: 'embedding', total_usd: 4, input_tokens: 40 });
  const metrics = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${ADMIN_TOKEN}` } });
  expect(await metrics.text()).toMatch(/^switchboard_cost_usd_total\{assistant="mandy".*tier="embedding"\} 1$/m);
});

test('an embedding plugin from plugins new finds a misspelt word that keywords miss', async () => {
  const { cli, configure, sql } = await createDeployment({ assistants: { mandy: {} } }, handbook);
  await cli(['plugins', 'new', 'embedding', 'letters']);
  configure({
    providers: { mine: { plugin: 'letters' } },
    models: { embedding: 'mine:trigrams' },
    projects: { hr },
    assistants: { mandy },
  });
  await cli(['knowledge', 'sync']);
  expect((await cli(['knowledge', 'search', 'paternety maternety adoptoin'])).stdout).toMatch(
    /^docs\/handbook.md, Staff handbook › Parental leave/,
  );
  expect(await sql('select distinct tier, cost_usd, input_tokens > 0 as reckoned from model_calls')).toEqual([
    { tier: 'embedding', cost_usd: null, reckoned: true },
  ]);
});

test('a URL that is down at the start is fetched soon after it is back', async () => {
  const page = await startReceiver();
  page.statuses.push(503);
  const projects = { hr: { knowledge: [`${page.url}page.txt`] } };
  const { start, sql } = await createDeployment({
    network: { allowed_hosts: ['127.0.0.1'] },
    projects,
    assistants: { mandy },
  });
  await start();
  await expect.poll(() => sql('select text from knowledge_chunks')).toEqual([{ text: '7' }]);
});

test('a question is answered by what was said before it, and a word is found with or without its hyphen', async () => {
  const it =
    '# Wi-Fi\nAsk at reception.\n# Stolen laptop\nRing us.\n# Email\nUse the portal.\n# On-call\nOne week in six.';
  const { say } = await (
    await createDeployment({ projects: { hr }, assistants: { mandy } }, { 'docs/it.md': it })
  ).start();
  const answers = {
    'My laptop was stolen. What do I do?': 'Stolen laptop',
    'Is there wifi?': 'Wi-Fi',
    'Is there wi-fi?': 'Wi-Fi',
    'Where is my e-mail?': 'Email',
    'When am I on call?': 'On-call',
  };
  for (const [question, heading] of Object.entries(answers)) {
    expect((await say(question)).reply).toContain(`Source: \`docs/it.md\`, ${heading}`);
  }
  expect((await say('My parrot has escaped. What do I do?')).reply).toMatch(/^I found nothing/);
});
