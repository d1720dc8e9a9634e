import { readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { protocol } from 'electron';
import { securityHeaders } from '../api/content-policy.ts';
import { buildFolder } from '../api/host/installation.ts';

const SCHEME = 'provo';
export const PAGE_URL = `${SCHEME}://workstation/index.html`;

const CONTENT_TYPES: Record<string, string | undefined> = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

/** A scheme of our own gives the page an origin that reaches no other file. Call before `ready`. */
export function declareScheme(): void {
  protocol.registerSchemesAsPrivileged([
    { scheme: SCHEME, privileges: { standard: true, secure: true } },
  ]);
}

export function servePage(): void {
  protocol.handle(SCHEME, async (request) => {
    // Parsing has resolved every "..", and the path stays undecoded: our files' names are plain.
    const path = join(buildFolder, 'renderer', new URL(request.url).pathname);
    const type = CONTENT_TYPES[extname(path)];
    const body = type && (await readFile(path).catch(() => undefined));
    if (!body) return new Response('Not found', { status: 404 });
    return new Response(body, { headers: { ...securityHeaders(), 'Content-Type': type } });
  });
}
