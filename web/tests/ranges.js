// Large pictures from a server that allows ranges.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';

import { settle } from './browser.js';
import { assertNear, check, files, look, onScreen, origin, server, visit } from './harness.js';

const { size } = statSync(join(files, 'big.frac'));

/** @param {Promise<unknown>} [held] which all but a file's first piece waits for */
function allowRanges(held) {
    const sent = { share: 0 };

    server.before = ({ url, headers }, response) => {
        if (url !== '/big.frac') return null;
        const [first, last] = headers.range?.match(/\d+/g)?.map(Number) ?? [0, size];

        response.setHeader('accept-ranges', 'bytes');
        sent.share += (last + 1 - first) / size;
        return first && held;
    };
    return sent;
}

await check('by ranges, an img fetches what it needs, and has a preview', '', async (page) => {
    /** @type {(value?: unknown) => void} */
    let release = () => {};
    const sent = allowRanges(new Promise((resolve) => release = resolve));

    await visit(page, '<img src="big.frac" loading="lazy" width="96" height="64">');
    await page.$eval('img', (image) => image.decode());
    assert.ok(sent.share < 0.2, `${sent.share}`);

    await visit(page, `<img src="big.frac" loading="lazy" onload="title = 'loaded'"
        style="width: 90px; height: 60px; object-fit: none">`);
    await page.waitForSelector('img[srcset$=" 128w"]');
    assertNear((await onScreen(page, 'img')).subarray(0, 4), [64, 128, 192, 255], 6);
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
