// Times knowledge search and sync on generated documents, through the built gateway and the embedded Postgres.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { startGateway } from '../dist/src/gateway.js';
import { createLog } from '../dist/src/log/logger.js';
import { SecretMask } from '../dist/src/log/secret-mask.js';

const FILES = 2000;
const SECTIONS_A_FILE = 10;
const WORDS_A_SECTION = 120;
const VOCABULARY = 30_000;
const QUESTIONS = 300;
const SYLLABLES = 'ba ko mi tu ra zo ni pa lu vo'.split(' ');

let seed = 1;
function random() {
  seed = (seed * 48_271) % 2_147_483_647;
  return seed / 2_147_483_647;
}

/** Words follow Zipf's law from the 50th on: the commonest of a real language are stop words, and are not indexed. */
function word() {
  const rank = Math.floor(50 * (VOCABULARY / 50) ** random());
  return [...String(rank)].map((digit) => SYLLABLES[digit]).join('');
}
const words = (count) => Array.from({ length: count }, word);

// An instant model, so that only the gateway's own time is measured.
const EMBEDDER = `export default () => ({
  embed: async ({ texts }) => texts.map((text) => {
    const vector = Array(384).fill(0.01);
    for (const word of text.split(' ')) vector[[...word].reduce((hash, letter) => (hash * 31 + letter.charCodeAt(0)) % 384, 0)] += 1;
    return vector;
  }),
});`;

async function measure(files, work) {
  const folder = mkdtempSync(join(tmpdir(), 'switchboard-bench-'));
  for (const name of ['docs', 'plugins/instant']) mkdirSync(join(folder, name), { recursive: true });
  writeFileSync(join(folder, 'plugins/instant/manifest.js'), `export default { name: 'instant', type: 'embedding' };`);
  writeFileSync(join(folder, 'plugins/instant/provider.js'), EMBEDDER);
  const sections = Array.from({ length: files * SECTIONS_A_FILE }, () => words(WORDS_A_SECTION));
  for (let file = 0; file < files; file++) {
    const own = sections.slice(file * SECTIONS_A_FILE, (file + 1) * SECTIONS_A_FILE);
    writeFileSync(
      join(folder, `docs/${file}.md`),
      own.map((text) => `# ${words(3).join(' ')}\n\n${text.join(' ')}`).join('\n\n'),
    );
  }

  const withGateway = async (more, use) => {
    const configFile = join(folder, 'switchboard.yaml');
    writeFileSync(
      configFile,
      JSON.stringify({ projects: { bench: { knowledge: ['docs'] } }, assistants: { bench: {} }, ...more }),
    );
    const mask = new SecretMask();
    const { knowledge, stop } = await startGateway({
      configFile,
      role: 'local',
      env: {},
      mask,
      log: await createLog(mask, 'warn'),
    });
    return use(knowledge).finally(stop);
  };
  return work(withGateway, sections).finally(() => rmSync(folder, { recursive: true }));
}

async function timeSync(knowledge) {
  const startedAt = performance.now();
  await knowledge.sync({ signal: new AbortController().signal, unreadable: console.error });
  return (performance.now() - startedAt) / 1000;
}

/** A question has four words of one passage and two that it need not have. */
async function timeSearch(knowledge, sections) {
  const times = [];
  let found = 0;
  await knowledge.search('bench', 'warm up', 5);
  for (let count = 0; count < QUESTIONS; count++) {
    const own = sections[Math.floor(random() * sections.length)].slice(20, 24).join(' ');
    const startedAt = performance.now();
    const passages = await knowledge.search('bench', `What about ${own} ${words(2).join(' ')}?`, 5);
    times.push(performance.now() - startedAt);
    if (passages.some(({ text }) => text.includes(own))) found++;
  }
  times.sort((a, b) => a - b);
  const at = (share) => `${times[Math.floor(QUESTIONS * share)].toFixed(1)} ms`;
  return `p50 ${at(0.5)}, p95 ${at(0.95)}; the passage is in the first five for ${found} of ${QUESTIONS}`;
}

console.log(`${cpus().length} × ${cpus()[0].model}, Node ${process.versions.node}`);
const small = await measure(FILES / 10, (withGateway) => withGateway({}, timeSync));
await measure(FILES, async (withGateway, sections) => {
  await withGateway({}, async (knowledge) => {
    const large = await timeSync(knowledge);
    console.log(
      `sync: ${FILES / 10} files ${small.toFixed(1)} s, ${FILES} files ${large.toFixed(1)} s (× ${(large / small).toFixed(1)})`,
    );
    console.log(`keyword, ${(await knowledge.status()).passages} passages: ${await timeSearch(knowledge, sections)}`);
  });
  await withGateway({ providers: { instant: {} }, models: { embedding: 'instant:384' } }, async (knowledge) => {
    await timeSync(knowledge);
    console.log(`hybrid, 384 dimensions: ${await timeSearch(knowledge, sections)}`);
  });
});
