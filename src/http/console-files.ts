import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { promisify } from 'node:util';
import { gzip } from 'node:zlib';
import type { FastifyInstance } from 'fastify';
import { packageRoot } from '../package-root.ts';
import { SwitchboardError } from '../sdk/errors.ts';

const FOLDER = join(packageRoot, 'dist/console');
const ASSET_NAME = /^[\w-][\w.-]*$/;
const NOT_A_PAGE = /^\/(api|auth|webhooks|assets|metrics)([/?]|$)/;

const CONTENT_TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
};

/** Only the console's own files run, style or load, it talks only to the gateway, and no other site can frame it. */
const SAFETY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'permissions-policy': 'camera=(), microphone=(), geolocation=()',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
  'x-frame-options': 'DENY',
};

/** The built console. These files are public: all that it shows comes from the API. */
export function consoleFiles(app: FastifyInstance): void {
  const compressed = new Map<string, Buffer>();

  app.get<{ Params: { name: string } }>('/assets/:name', async ({ params: { name }, headers }, reply) => {
    const type = ASSET_NAME.test(name) && CONTENT_TYPES[extname(name)];
    const content = type && (await readFile(join(FOLDER, 'assets', name)).catch(() => undefined));
    if (!content) return reply.callNotFound();

    // An asset's name holds a hash of its content.
    const caching = { 'cache-control': 'public, max-age=31536000, immutable', vary: 'accept-encoding' };
    reply.type(type).headers({ ...SAFETY_HEADERS, ...caching });
    if (!headers['accept-encoding']?.includes('gzip')) return content;
    if (!compressed.has(name)) compressed.set(name, await promisify(gzip)(content));
    return reply.header('content-encoding', 'gzip').send(compressed.get(name));
  });

  // Any other address that a browser opens is a page, which the console finds for itself.
  app.get('/*', async ({ url, headers }, reply) => {
    const isPage = url === '/' || (headers.accept?.includes('text/html') && !NOT_A_PAGE.test(url));
    if (!isPage) return reply.callNotFound();
    const page = await readFile(join(FOLDER, 'index.html'), 'utf8').catch((cause) => {
      throw new SwitchboardError('not_found', 'The console has not been built', {
        hint: 'Run "npm run build".',
        cause,
      });
    });
    return reply
      .type('text/html; charset=utf-8')
      .headers({ ...SAFETY_HEADERS, 'cache-control': 'no-cache' })
      .send(page.replaceAll('"./assets/', `"${wayToRoot(url)}assets/`));
  });
}

/** Relative, since a proxy may have taken a path off the front of the address. */
function wayToRoot(url: string): string {
  const [path = ''] = url.split('?');
  return `./${'../'.repeat(Math.max(0, path.split('/').length - 2))}`;
}
