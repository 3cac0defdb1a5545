// Usage: firefox.js SITE STREAMS FOLDER. Runs the conformance streams and an <img> in Firefox.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';

import { serve } from './browser.js';
import { assertConforms, decodeAll, streamsIn } from './conformance.js';

const TIMEOUT_MS = 600000;

const [site, streams, folder] = process.argv.slice(2);
const profile = join(folder, 'profile'), names = streamsIn(streams);

/**
 * This runs in the page, which posts what it finds: nothing steers the browser.
 *
 * @type {(all: string[], decode: typeof decodeAll) => Promise<void>}
 */
async function report(all, decode) {
    /** @type {(path: string, body: Uint8Array | string) => Promise<unknown>} */
    const post = (path, body) => fetch(path, { method: 'POST', body: body.slice() });

    try {
        for (const name of all) for (const frame of await decode(name)) await post(name, frame);
        const image = Object.assign(new Image(), { src: 'still.frac' });
        const { data, width, height } = await (await Fractal.open('still.frac')).draw();
        const context = new OffscreenCanvas(width, height).getContext('2d');

        await image.decode();
        context?.drawImage(image, 0, 0);
        await post('end', String(context?.getImageData(0, 0, width, height).data) === String(data)
            ? 'ok' : 'an img has other pixels');
    } catch (error) {
        await post('end', String(error));
    }
}

/** @type {Record<string, Buffer[]>} */
const posted = {};
const ending = new EventTarget();
const origin = await serve([site, streams, folder], async (request) => {
    if (request.method !== 'POST' || !request.url?.startsWith('/')) return;
    (posted[request.url.slice(1)] ??= []).push(await buffer(request));
    if (posted.end) ending.dispatchEvent(new Event('end'));
});

// Whatever Firefox would ask of the network goes to this server instead, which has none of it.
const preferences = {
    'network.dns.disabled': true,
    'network.trr.mode': 5,
    'network.captive-portal-service.enabled': false,
    'network.connectivity-service.enabled': false,
    'network.proxy.type': 1,
    'network.proxy.failover_direct': false,
    'network.proxy.allow_bypass': false,
    'network.proxy.http': '127.0.0.1',
    'network.proxy.http_port': Number(new URL(origin).port),
    'network.proxy.ssl': '127.0.0.1',
    'network.proxy.ssl_port': Number(new URL(origin).port),
};

mkdirSync(profile);
writeFileSync(join(profile, 'user.js'), Object.entries(preferences).map(
    (pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`).join(''));
writeFileSync(join(folder, 'report.html'), `<!doctype html><script src="fractal.js"></script>
    <script>(${report})(${JSON.stringify(names)}, ${decodeAll});</script>`);

const firefox = spawn(process.env.FIREFOX ?? 'firefox-esr',
                      ['--headless', '--no-remote', '--profile', profile, `${origin}/report.html`],
                      { stdio: 'ignore', timeout: TIMEOUT_MS,
                        env: { ...process.env, HOME: profile } });
const exit = once(firefox, 'exit');

await Promise.race([once(ending, 'end'), exit]);
firefox.kill();
await exit;
assert.equal(String(posted.end), 'ok');
for (const name of names) assertConforms(streams, name, posted[name]);
console.log(`${names.length} passed, 0 failed`);
