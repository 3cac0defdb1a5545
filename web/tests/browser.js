// Chromium, and a server of plain files for it on this machine.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { delimiter, extname, join } from 'node:path';

import { chromium } from 'playwright-core';

/** @import { IncomingMessage, ServerResponse } from 'node:http' */
/** @import { Page } from 'playwright-core' */

/** @type {Record<string, string>} */
const TYPES = { '.html': 'text/html', '.css': 'text/css', '.js': 'text/javascript' };

export function launch() {
    const executablePath = process.env.CHROMIUM ?? (process.env.PATH ?? '').split(delimiter)
        .map((folder) => join(folder, 'chromium')).find(existsSync);

    if (!executablePath) throw new Error('Put chromium on the PATH, or name it in CHROMIUM');
    return chromium.launch({
        executablePath,
        args: ['--disable-gpu', '--disable-quic', '--disable-background-networking',
               '--disable-component-update', '--disable-sync',
               '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    });
}

/**
 * @param {string[]} folders that a file is looked for in, in turn
 * @param {(request: IncomingMessage, response: ServerResponse) => unknown} [before] may delay the
 *     reply, add headers, refuse with a status, allow ranges by the header accept-ranges, or send
 *     the reply itself
 */
export async function serve(folders, before) {
    const server = createServer(async (request, response) => {
        await before?.(request, response);
        if (response.headersSent) return null;
        const { pathname } = new URL(request.url ?? '', 'http://localhost');
        const file = folders.map((folder) => join(folder, pathname)).find(existsSync);
        const body = file && response.statusCode === 200 && await readFile(file).catch(() => null);

        if (!body && response.statusCode === 200) response.statusCode = 404;
        response.setHeader('content-type', TYPES[extname(pathname)] ?? 'application/octet-stream');
        const [, first, last] = request.headers.range?.match(/(\d+)-(\d+)/)?.map(Number) ?? [];

        if (!body || !last || !response.hasHeader('accept-ranges')) return response.end(body || '');
        const part = body.subarray(first, last + 1);

        response.statusCode = 206;
        response.setHeader('content-range',
                           `bytes ${first}-${first + part.length - 1}/${body.length}`);
        return response.end(part);
    });

    await new Promise((resolve) => server.listen(0, '127.0.0.1', () => resolve(null)).unref());
    const { port } = /** @type {import('node:net').AddressInfo} */ (server.address());

    return `http://127.0.0.1:${port}`;
}

/**
 * Wait until the viewer has stopped moving, and has painted all that it was asked for.
 *
 * @param {Page} page
 */
export function settle(page) {
    return page.evaluate(async () => {
        const stage = document.getElementById('stage');

        for (let calm = 0; calm < 4;) {
            await new Promise(requestAnimationFrame);
            calm = stage?.ariaBusy === 'false' ? calm + 1 : 0;
        }
    });
}
