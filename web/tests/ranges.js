// Large pictures, from servers that allow ranges and from those that do not.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';

import { settle } from './browser.js';
import {
    assertNear, check, colourAt, files, look, onScreen, origin, pixelsOf, server, text, visit,
} from './harness.js';

const BLUE = [64, 128, 192, 255];

/** @returns {[Promise<unknown>, (value?: unknown) => void]} a promise, and what keeps it */
function gate() {
    /** @type {(value?: unknown) => void} */
    let release = () => {};

    return [new Promise((resolve) => release = resolve), release];
}

/** @param {Promise<unknown>} [held] which all but a file's first piece waits for */
function allowRanges(held, name = 'big.frac') {
    const sent = { share: 0 }, { size } = statSync(join(files, name));

    server.before = ({ url, headers }, response) => {
        if (url !== `/${name}`) return null;
        const [first, last] = headers.range?.match(/\d+/g)?.map(Number) ?? [0, size];

        response.setHeader('accept-ranges', 'bytes');
        sent.share += (last + 1 - first) / size;
        return first && held;
    };
    return sent;
}

/** @param {Promise<unknown>} held which the second half of the file waits for; it may break */
function sendSlowly(held) {
    const bytes = readFileSync(join(files, 'big.frac')), half = bytes.length >> 1;

    server.before = ({ url }, response) => {
        if (url !== '/big.frac') return;
        response.writeHead(200, { 'content-length': bytes.length }).write(bytes.subarray(0, half));
        held.then((breaks) => breaks ? response.destroy() : response.end(bytes.subarray(half)));
    };
}

await check('by ranges, an img fetches what it needs, and has a preview', '', async (page) => {
    const [held, release] = gate(), sent = allowRanges(held);

    await visit(page, '<img src="big.frac" loading="lazy" width="96" height="64">');
    await page.$eval('img', (image) => image.decode());
    assert.ok(sent.share < 0.2, `${sent.share}`);

    await visit(page, `<img src="big.frac" loading="lazy" onload="title = 'loaded'"
        style="width: 90px; height: 60px; object-fit: none">`);
    await page.waitForSelector('img[srcset$=" 128w"]');
    assertNear((await onScreen(page, 'img')).subarray(0, 4), BLUE, 6);
    assert.equal(await page.getAttribute('img', 'title'), null);
    release();
    await page.waitForSelector('img[title=loaded][srcset$=" 3072w"]');
});

await check('by ranges, the viewer fetches what is in view', '', async (page) => {
    const roam = async () => {
        await page.goto(`${origin}/index.html?url=big.frac`);
        await settle(page);
        await page.keyboard.press('1');
        await settle(page);
        await page.keyboard.press('ArrowLeft');
        return look(page);
    };

    await page.emulateMedia({ reducedMotion: 'reduce' });
    const whole = await roam(), sent = allowRanges();

    assert.equal(await roam(), whole);
    assert.ok(sent.share < 0.6, `${sent.share}`);
}, { viewport: { width: 320, height: 400 } });

await check('without ranges, an img shows its overview while the rest comes', '', async (page) => {
    for (const breaks of [false, true]) {
        const [held, release] = gate();

        sendSlowly(held);
        server.asked = [];
        await visit(page, `<img src="big.frac" loading="lazy" onload="title = 'loaded'"
            onerror="title = 'failed'" style="width: 600px; height: 400px">`);
        await page.waitForSelector('img[srcset$=" 128w"]');
        assertNear((await onScreen(page, 'img')).subarray(0, 4), BLUE, 6);
        assert.equal(await page.getAttribute('img', 'title'), null);
        assert.equal(server.asked.filter((path) => path === '/big.frac').length, 1);
        release(breaks);
        await page.waitForSelector(breaks ? '[title=failed]' : '[title=loaded][srcset$=" 600w"]');
    }
});

await check('the viewer shows the overview while the rest comes', '', async (page) => {
    for (const slowly of [allowRanges, sendSlowly]) {
        const [held, release] = gate();

        slowly(held);
        await page.goto(`${origin}/index.html?url=big.frac`);
        await page.waitForFunction(() => document.querySelector('canvas')?.getContext('2d')
            ?.getImageData(384, 250, 1, 1).data[3]);
        assertNear(await colourAt(page), BLUE, 6);
        assert.equal(await page.getAttribute('#stage', 'aria-busy'), 'true');
        release();
        await settle(page);
        assertNear(await colourAt(page), BLUE, 6);
        assert.equal(await text(page, 'warning'), '');
    }
});

await check('by ranges, the viewer roams a mosaic', '', async (page) => {
    const sent = allowRanges(undefined, 'mosaic.frac');

    await page.emulateMedia({ reducedMotion: 'reduce' });
    await page.goto(`${origin}/index.html?url=mosaic.frac`);
    await settle(page);
    assert.match(await text(page, 'summary'), /^36864 × 256/);
    for (const key of ['1', 'r', 'g', 'ArrowLeft']) await page.keyboard.press(key);
    await settle(page);
    assert.ok(await page.isHidden('#problem') && await page.isHidden('#converge'));
    assert.ok(sent.share < 0.2, `${sent.share}`);

    // The view lies across the edge of two panels.
    const shown = await page.$eval('canvas', (canvas) => [...canvas.getContext('2d')?.getImageData(
        canvas.width / 2, Math.round(canvas.height / 2 - 128), 160, 256).data ?? []]);

    assertNear(shown, (await pixelsOf(page, 'mosaic-part.png')).data, 0);
});

await check('a large view is drawn in bands, which join', '', async (page) => {
    await page.goto(`${origin}/index.html?url=tall.frac`);
    await settle(page);
    assert.ok(await page.$eval('canvas', async (canvas) => {
        const { height } = canvas, picture = await Fractal.open('tall.frac');
        const width = Math.round(picture.width * height / picture.height);
        const { data } = await picture.draw({ width, height, quick: true });
        const left = Math.round(canvas.width / 2 - picture.width * height / picture.height / 2);

        return canvas.getContext('2d')?.getImageData(left, 0, width, height).data
            .every((sample, i) => sample === data[i]);
    }));
}, { viewport: { width: 800, height: 800 } });
