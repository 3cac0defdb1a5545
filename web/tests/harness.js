// What the tests in Chromium share. Arguments: SITE STREAMS FILES [part of the names to run].
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { launch, serve, settle } from './browser.js';

/** @import { BrowserContextOptions, Page } from 'playwright-core' */
/** @import { IncomingMessage, ServerResponse } from 'node:http' */

export const PHONE =
    { viewport: { width: 360, height: 640 }, deviceScaleFactor: 2, hasTouch: true };
export const COLOURS = ['srgb', 'p3', 'icc', 'grey-icc', 'pq', 'hlg'];

export const [site, streams, files, only = ''] = process.argv.slice(2);

export const server = {
    /** @type {string[]} the paths that this test has asked for */
    asked: [],
    /** @type {(request: IncomingMessage, response: ServerResponse) => unknown} before a reply */
    before: () => null,
};

/** @type {(request: IncomingMessage, response: ServerResponse) => unknown} */
function hook(request, response) {
    server.asked.push(request.url ?? '');
    return server.before(request, response);
}

export const origin = await serve([site, streams, files], hook);
export const otherOrigin = await serve([streams, files], hook);

const browser = await launch();
let passed = 0, failed = 0;

/**
 * @param {string} name
 * @param {string} address of the page to start at, if any
 * @param {(page: Page) => Promise<void>} body
 * @param {BrowserContextOptions} device
 */
export async function check(name, address, body,
                            device = { viewport: { width: 768, height: 620 } }) {
    if (!new RegExp(only).test(name)) return;
    const page = await browser.newPage(device);
    /** @type {string[]} */
    const faults = [];

    Object.assign(server, { asked: [], before: () => {} });
    page.setDefaultTimeout(120000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => {
        const url = new URL(request.url());

        if (/^http/.test(url.protocol) && ![origin, otherOrigin].includes(url.origin))
            faults.push(`it asked for ${url}`);
    });
    try {
        if (address) await page.goto(new URL(address, origin).href);
        if (address.includes('index.html')) await settle(page);
        await body(page);
        assert.deepEqual(faults, []);
        console.log(`ok      ${name}`);
        passed++;
    } catch (error) {
        console.log(`FAILED  ${name}\n${/** @type {Error} */ (error).stack}`, ...faults);
        failed++;
    }
    await page.close();
}

export async function finish() {
    await browser.close();
    console.log(`${passed} passed, ${failed} failed`);
    process.exitCode = Number(failed > 0);
}

/** @param {string | Buffer} data */
export const md5 = (data) => createHash('md5').update(data).digest('hex');

/** @type {(page: Page, id: string) => Promise<string>} */
export const text = async (page, id) => await page.textContent(`#${id}`) ?? '';

/** @type {(page: Page, html: string) => Promise<unknown>} a page with the script, and then this */
export function visit(page, html) {
    writeFileSync(join(files, 'page.html'),
                  `<!doctype html><script src="fractal.js"></script>${html}`);
    return page.goto(`${origin}/page.html`, { waitUntil: 'domcontentloaded' });
}

/** @type {(page: Page) => Promise<string>} a checksum of the viewer's canvas, once settled */
export async function look(page) {
    await settle(page);
    return md5(await page.$eval('canvas', (canvas) => canvas.toDataURL()));
}

/** @type {(page: Page, x?: number, y?: number) => Promise<number[]>} from the canvas's middle */
export const colourAt = (page, x = 0, y = 0) => page.$eval('canvas', (canvas, [right, down]) =>
    [...canvas.getContext('2d')?.getImageData(
        (canvas.width >> 1) + right, (canvas.height >> 1) + down, 1, 1).data ?? []], [x, y]);

/**
 * The RGBA of a picture that the browser can load by itself, in sRGB.
 *
 * @param {Page} page
 * @param {string | Buffer} picture an address, or a file such as a screenshot
 */
export async function pixelsOf(page, picture) {
    const address =
        typeof picture === 'string' ? picture : `data:;base64,${picture.toString('base64')}`;
    const { bytes, ...size } = await page.evaluate(async (source) => {
        const bitmap = await createImageBitmap(await (await fetch(source)).blob());
        const { width, height } = bitmap;
        const context = new OffscreenCanvas(width, height).getContext('2d');

        context?.drawImage(bitmap, 0, 0);
        return { width, height,
                 bytes: new Uint8Array(context?.getImageData(0, 0, width, height).data ?? []) };
    }, address);

    return { ...size, data: Buffer.from(bytes) };
}

/** @type {(page: Page, selector: string) => Promise<Buffer>} the RGBA that an element shows */
export const onScreen = async (page, selector) =>
    (await pixelsOf(page, await page.locator(selector).screenshot())).data;

/** @type {(a: ArrayLike<number>, b: ArrayLike<number>, most: number, what?: string) => void} */
export function assertNear(a, b, most, what = '') {
    let sum = 0;

    assert.equal(a.length, b.length, `${what}: the sizes differ`);
    for (let i = 0; i < a.length; i++) sum += Math.abs(a[i] - b[i]);
    assert.ok(sum <= most * a.length, `${what}: ${Array.from(a).slice(0, 4)}... and ` +
        `${Array.from(b).slice(0, 4)}... differ by ${sum / a.length} on average`);
}

/** @type {(page: Page, name: string) => Promise<void>} in the viewer */
export async function choose(page, name) {
    await page.setInputFiles('#file', join(files, name));
    await settle(page);
}

/** @type {(page: Page, button: string, name: string) => Promise<string>} the name it was given */
export async function saveBy(page, button, name) {
    const [download] = await Promise.all([page.waitForEvent('download'), page.click(button)]);

    await download.saveAs(join(files, name));
    return download.suggestedFilename();
}
