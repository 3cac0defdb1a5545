// Usage: run.js SITE STREAMS FILES. Tries the script and the viewer in Chromium, as a user would.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { launch, serve, settle } from './browser.js';

/** @import { BrowserContextOptions, Page } from 'playwright-core' */

const PHONE = { viewport: { width: 360, height: 640 }, deviceScaleFactor: 2, hasTouch: true };

const [site, streams, files] = process.argv.slice(2);
const origin = await serve([site, streams, files]);
const browser = await launch();
let passed = 0, failed = 0;

/**
 * @param {string} name
 * @param {string} address
 * @param {(page: Page) => Promise<void>} body
 * @param {BrowserContextOptions} device
 */
async function check(name, address, body, device = { viewport: { width: 768, height: 620 } }) {
    const page = await browser.newPage(device), url = new URL(address, origin);
    /** @type {string[]} */
    const faults = [];

    page.setDefaultTimeout(120000);
    page.on('pageerror', (error) => faults.push(error.message));
    page.on('request', (request) => {
        if (/^http/.test(request.url()) && !request.url().startsWith(`${url.origin}/`))
            faults.push(`it asked for ${request.url()}`);
    });
    try {
        await page.goto(url.href);
        if (address.endsWith('index.html')) await settle(page);
        await body(page);
        assert.deepEqual(faults, []);
        console.log(`ok      ${name}`);
        passed++;
    } catch (error) {
        console.log(`FAILED  ${name}\n${/** @type {Error} */ (error).stack}`);
        failed++;
    }
    await page.close();
}

/** @param {string | Buffer} data */
const md5 = (data) => createHash('md5').update(data).digest('hex');

/** @type {(page: Page, id: string) => Promise<string>} */
const text = async (page, id) => await page.textContent(`#${id}`) ?? '';

/**
 * A checksum of the viewer's canvas, once it has settled.
 *
 * @param {Page} page
 */
async function look(page) {
    await settle(page);
    return md5(await page.$eval('canvas', (canvas) => canvas.toDataURL()));
}

/**
 * The RGBA of a picture that the browser can load by itself, as a checksum.
 *
 * @param {Page} page
 * @param {string} address
 */
async function pixelsOf(page, address) {
    return md5(await page.evaluate(async (source) => {
        const bitmap = await createImageBitmap(await (await fetch(source)).blob());
        const context = new OffscreenCanvas(bitmap.width, bitmap.height).getContext('2d');

        context?.drawImage(bitmap, 0, 0);
        return String(context?.getImageData(0, 0, bitmap.width, bitmap.height).data);
    }, address));
}

/** @type {(page: Page, name: string) => Promise<void>} */
async function choose(page, name) {
    await page.setInputFiles('#file', join(files, name));
    await settle(page);
}

writeFileSync(join(files, 'page.html'), `<!doctype html><script src="fractal.js"></script>
    <img id="own" src="still.frac"> <img id="wide" src="still.frac?v=2" width="300">`);

await check('it passes every conformance stream', 'page.html', async (page) => {
    const names = readdirSync(streams).filter((name) => name.endsWith('.frac'));

    assert.ok(names.length);
    for (const name of names) {
        const lines = readFileSync(join(streams, name.replace(/frac$/, 'framemd5')), 'utf8');
        const frames = await page.evaluate(async (address) => {
            const picture = await Fractal.open(address), all = [];

            for (let frame = 0; frame < picture.info.frames; frame++) {
                const { data } = await picture.draw({ frame, pixels: 'planes' });

                all.push(new Uint8Array(data.buffer));
            }
            await picture.close();
            return all;
        }, name);

        assert.deepEqual(frames.map((frame) => md5(Buffer.from(frame))),
                         lines.match(/[0-9a-f]{32}$/gm), name);
    }
});

await check('an img has its own size, and the pixels of the screen', 'page.html', async (page) => {
    const { width, height } =
        await page.evaluate(async () => (await Fractal.open('still.frac')).info);

    await page.waitForSelector(`#own[srcset$=" ${2 * width}w"]`);
    await page.waitForSelector('#wide[srcset$=" 600w"]');
    assert.deepEqual(await page.$eval('img', (own) => [own.width, own.height]), [width, height]);
    assert.equal(await pixelsOf(page, await page.$eval('img#wide', (image) =>
        /** @type {HTMLImageElement} */ (image).srcset.split(' ')[0])),
                 await pixelsOf(page, 'still-600.png'));

    await page.$eval('#wide', (image) => image.setAttribute('width', '40'));
    await page.waitForSelector('#wide[srcset$=" 80w"]');
    await page.$eval('#wide', (image) => image.setAttribute('src', 'still-600.png'));
    await page.waitForSelector('#wide:not([srcset])');
    assert.match(await page.evaluate(() => new Promise((resolve) => {
        document.addEventListener('fractalerror', (event) =>
            resolve(/** @type {CustomEvent} */ (event).detail.message));
        document.body.insertAdjacentHTML('beforeend', '<p><img src="cut.frac"></p>');
    })), /cut short/);
}, PHONE);

await check('the mouse and keys pan and zoom, and it saves', 'index.html', async (page) => {
    const fitted = await look(page);

    assert.match(await text(page, 'summary'), /768 × 512/);
    await page.mouse.move(300, 300);
    await page.mouse.wheel(0, -9000);
    await page.waitForSelector('#zoom:text-is("1600%")');
    const close = await look(page);

    await page.mouse.down();
    await page.mouse.move(380, 300);
    await page.mouse.up();
    assert.notEqual(await look(page), close);
    await page.keyboard.press('ArrowRight');
    assert.equal(await look(page), close);

    const saving = page.waitForEvent('download');

    await page.click('#save');
    await (await saving).saveAs(join(files, 'saved.png'));
    assert.equal(await pixelsOf(page, 'saved.png'),
                 await pixelsOf(page, await page.$eval('canvas', (canvas) => canvas.toDataURL())));
    await page.keyboard.press('0');
    assert.equal(await look(page), fitted);
});

await check('it compares, outlines and converges', 'index.html', async (page) => {
    await page.selectOption('#samples', 'maps-alone.frac');
    const finished = await look(page);

    await page.click('#converge');
    await page.waitForSelector('#caption:has-text("Round 2")');
    await page.waitForSelector('#converge[aria-pressed=false]');
    assert.equal(await look(page), finished);

    await page.click('#ranges');
    assert.notEqual(await look(page), finished);
    await page.mouse.move(205, 290);
    await page.waitForSelector('#caption:has-text("This")');
    await page.click('#ranges');

    await page.click('#compare');
    await page.waitForSelector('#zoom:text-is("400%")');
    const halved = await look(page);

    await page.press('#handle', 'ArrowLeft');
    assert.notEqual(await look(page), halved);
});

await check('a sequence plays, pauses and seeks', 'index.html', async (page) => {
    await page.selectOption('#samples', 'clip.frac');
    const first = await look(page);

    await page.keyboard.press(' ');
    await page.waitForSelector('#clock:not(:has-text("0:00.00 /"))');
    await page.click('#play');
    assert.equal(await look(page), await look(page));
    await page.fill('#seek', '30');
    assert.notEqual(await look(page), first);
    assert.equal(await text(page, 'clock'), '0:01.20 / 0:02.00');
    await page.fill('#seek', '0');
    assert.equal(await look(page), first);
});

await check('a bad file gets a message, and a dropped one opens', 'index.html', async (page) => {
    await choose(page, 'still-600.png');
    assert.equal(await text(page, 'headline'), 'still-600.png is not a .frac file');
    await choose(page, 'later.frac');
    assert.match(await text(page, 'cause'), /version 99 is not supported/);
    await choose(page, 'large.frac');
    assert.match(await text(page, 'cause'), /more than the limit of 400000000/);
    await choose(page, 'cut.frac');
    assert.match(await text(page, 'cause') + await text(page, 'warning'), /cut short/);

    await page.evaluate(async () => {
        const dataTransfer = new DataTransfer();

        dataTransfer.items.add(new File([await Fractal.download('still.frac')], 'dropped.frac'));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    });
    await settle(page);
    assert.equal(await text(page, 'name'), 'dropped.frac');
    assert.ok(await page.isHidden('#problem') && await page.isHidden('#warning'));
});

await check('on a phone it fits, and two fingers zoom', 'index.html', async (page) => {
    const session = await page.context().newCDPSession(page);
    /** @type {(type: 'touchStart' | 'touchMove', reach: number) => Promise<unknown>} */
    const touch = (type, reach) => session.send('Input.dispatchTouchEvent', {
        type, touchPoints: [-1, 1].map((side) => ({ x: 180 + side * reach, y: 300 })),
    });

    assert.equal(await text(page, 'zoom'), '94%');
    assert.ok(await page.$$eval('button', (buttons) =>
        buttons.every((button) => button.getBoundingClientRect().right <= innerWidth)));
    await touch('touchStart', 30);
    await touch('touchMove', 120);
    await page.waitForSelector('#zoom:text-is("375%")');
}, PHONE);

await check('it works as a plain file', `${pathToFileURL(site)}/index.html`, async (page) => {
    assert.equal(await text(page, 'name'), 'photo.frac');
    assert.ok(await page.isHidden('#problem'));
});

await browser.close();
console.log(`${passed} passed, ${failed} failed`);
process.exitCode = Number(failed > 0);
