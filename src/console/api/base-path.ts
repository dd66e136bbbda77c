/** The path under which a proxy serves the gateway, or nothing. Every script of the console lies in its `assets`. */
export const BASE_PATH = new URL(import.meta.url).pathname.replace(/\/assets\/[^/]*$/, '');
