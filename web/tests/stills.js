// Stills in the viewer, and encoding.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';

import { settle } from './browser.js';
import {
    assertNear, check, choose, colourAt, COLOURS, files, look, onScreen, otherOrigin, PHONE,
    pixelsOf, saveBy, server, site, text,
} from './harness.js';

/** @import { Page } from 'playwright-core' */

const [START, STILL, PURE] =
    ['card', 'still', 'still-pure'].map((name) => `index.html?url=${name}.frac`);

/** @type {(page: Page, name: string) => Promise<Buffer>} */
const firstPixel = async (page, name) => (await pixelsOf(page, name)).data.subarray(0, 4);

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

    await page.click('#save');
    await page.check('#save-view');
    await saveBy(page, '#save-now', 'saved.png');
    assertNear((await pixelsOf(page, 'saved.png')).data, await onScreen(page, '#canvas'), 0.1);
    await page.keyboard.press('0');
    assert.equal(await look(page), fitted);
});

await check('the whole picture is saved at a chosen size', STILL, async (page) => {
    const expected = await pixelsOf(page, 'still-600.png');

    await page.keyboard.press('s');
    await page.fill('#save-width', '900000');
    assert.match(await text(page, 'save-summary'), /^Choose a width/);
    await page.fill('#save-width', '600');
    assert.match(await text(page, 'save-summary'),
                 new RegExp(`whole picture .* 600 × ${expected.height} pixels, enlarged`));
    assert.equal(await saveBy(page, '#save-now', 'saved.png'), 'still.png');
    assertNear((await pixelsOf(page, 'saved.png')).data, expected.data, 0);
});

await check('the viewer shows and saves the colours of a PNG', START, async (page) => {
    for (const name of COLOURS) {
        const expected = await firstPixel(page, `${name}.png`);

        await choose(page, `${name}.frac`);
        assertNear(await colourAt(page), expected, 1, name);
        assert.equal(await text(page, 'warning'), '');
        await page.keyboard.press('s');
        await saveBy(page, '#save-now', `saved-${name}.png`);
        assertNear(await firstPixel(page, `saved-${name}.png`), expected, 0, `saved ${name}`);
    }
});

await check('clear areas have a chequerboard', 'index.html?url=clear.frac', async (page) => {
    const pair = [await colourAt(page, -200), await colourAt(page, -192)];

    assert.deepEqual(pair.map(String).sort(), ['102,102,102,255', '154,154,154,255']);
    assert.deepEqual(await colourAt(page, 200), [0, 0, 255, 255]);
});

await check('converging pauses and steps, and leaves no grey', PURE, async (page) => {
    const finished = await look(page), seen = new Set(), fitted = await text(page, 'zoom');

    await page.click('#converge');
    await page.waitForSelector('#caption:has-text("Round")');
    await page.keyboard.press(' ');
    await page.fill('#seek', '0');
    await settle(page);
    assert.equal(await text(page, 'caption'), 'Starting from flat grey');
    assert.deepEqual(await colourAt(page, -100), await colourAt(page, 100, 50));
    for (const round of [1, 2]) {
        await page.click('#forward');
        seen.add(await look(page));
        assert.equal(await text(page, 'caption'), `Round ${round} of the maps`);
    }
    assert.equal(seen.size, 2);
    await page.fill('#seek', '15');
    await page.click('#play');
    await page.waitForSelector('#converge[aria-pressed=false]');
    assert.equal(await look(page), finished);

    // End it while grey and enlarged, and then zoom out with no answers from the worker.
    await page.click('#converge');
    await page.fill('#seek', '0');
    await page.click('#closer');
    await settle(page);
    const grey = await colourAt(page);

    await page.click('#converge');
    await settle(page);
    await page.evaluate(() => void (Worker.prototype.postMessage = () => {}));
    await page.click('#fit');
    await page.waitForSelector(`#zoom:text-is("${fitted}")`);
    assert.notDeepEqual(await colourAt(page, -295), grey);
    assert.equal((await colourAt(page, -295))[3], 255);
});

await check('ranges are chosen by keys, and shown in an inset', PURE, async (page) => {
    const plain = await look(page), seen = new Set();

    await page.keyboard.press('r');
    assert.notEqual(await look(page), plain);
    for (let i = 0; i < 4 || !await page.isVisible('#domain'); i++) {
        assert.ok(i < 40);
        await page.keyboard.press(i % 2 ? 'Shift+ArrowLeft' : 'Shift+ArrowUp');
        seen.add(await look(page));
    }
    assert.ok(seen.size >= 4);
    const [range, domain] = await page.$$eval('#inset canvas', (all) => all.reverse().map((one) => {
        const { width, height } = /** @type {HTMLCanvasElement} */ (one);

        return { width, height };
    }));

    assert.match(await text(page, 'caption'),
                 new RegExp(`This ${range.width} × ${range.height} range is the blue domain`));
    assert.equal(domain.width * domain.height, 4 * range.width * range.height);

    // However many ranges there are, pointing draws only the layers and the chosen one.
    await page.evaluate(() => void (CanvasRenderingContext2D.prototype.fillRect = () => {
        throw new Error('A range was painted again');
    }));
    await page.mouse.move(600, 450);
    assert.ok(!seen.has(await look(page)));
});

await check('it compares with the browser\'s enlargement', START, async (page) => {
    const whole = await look(page);

    await page.click('#compare');
    const halved = await look(page);

    assert.notEqual(halved, whole);
    await page.press('#handle', 'ArrowLeft');
    assert.notEqual(await look(page), halved);
});

await check('keys do not choose from the menu of samples', START, async (page) => {
    await page.focus('#samples');
    for (const key of ['c', 'm']) await page.keyboard.press(key);
    await settle(page);
    assert.equal(await text(page, 'name'), 'card.frac');
    assert.equal(await page.getAttribute('#compare', 'aria-pressed'), 'true');
});

await check('a bad file gets one message, and a dropped one opens', START, async (page) => {
    await choose(page, 'still-600.pam');
    assert.equal(await text(page, 'headline'), 'still-600.pam is not a .frac file');
    await page.keyboard.press('Enter');
    assert.ok(await page.isHidden('#problem'));
    await choose(page, 'later.frac');
    assert.match(await text(page, 'cause'), /version 99 is not supported/);
    await choose(page, 'large.frac');
    assert.match(await text(page, 'cause'), /more than the limit of 400000000/);
    await choose(page, 'cut.frac');
    assert.match(await page.innerText('body'), /Some of (the file|this picture) is missing/);
    assert.doesNotMatch(await page.innerText('body'), /tile/);
    await page.keyboard.press('Escape');
    for (const key of ['+', 'ArrowLeft']) {
        await page.keyboard.press(key);
        await settle(page);
        assert.ok(await page.isHidden('#problem'));
    }

    await page.evaluate(async () => {
        const dataTransfer = new DataTransfer();

        dataTransfer.items.add(new File([await Fractal.download('still.frac')], 'dropped.frac'));
        document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    });
    await settle(page);
    assert.equal(await text(page, 'name'), 'dropped.frac');
    assert.ok(await page.isHidden('#problem') && await page.isHidden('#warning'));
});

await check('a picture opens by its address', START, async (page) => {
    /** @param {string} address */
    const open = async (address) => {
        await page.keyboard.press('u');
        await page.fill('#address', address);
        await page.keyboard.press('Enter');
        await settle(page);
    };

    await open(`${otherOrigin}/srgb.frac`);
    assert.equal(await text(page, 'headline'), 'srgb.frac could not be loaded');
    await page.keyboard.press('Enter');
    server.before = (_, response) => response.setHeader('access-control-allow-origin', '*');
    await open(`${otherOrigin}/srgb.frac`);
    await page.reload();
    await settle(page);
    assert.deepEqual(await colourAt(page), [217, 42, 23, 255]);
});

await check('a PNG is encoded at a chosen quality, beside its original', START, async (page) => {
    const source = (await pixelsOf(page, 'card.png')).data, sizes = [], errors = [];

    assert.ok(!server.asked.some((path) => path.includes('encoder')));
    await choose(page, 'card.png');
    for (const quality of ['5', '95']) {
        await page.fill('#quality', quality);
        await settle(page);
        assert.equal(await saveBy(page, '#download', 'coded.frac'), 'card.frac');
        const { size } = statSync(join(files, 'coded.frac'));
        const decoded = await page.evaluate(async (bytes) =>
            [...(await (await Fractal.open(Uint8Array.from(bytes))).draw()).data],
                                            [...readFileSync(join(files, 'coded.frac'))]);

        assert.ok((await text(page, 'result')).startsWith(`${size.toLocaleString('en')} bytes`));
        sizes.push(size);
        errors.push(decoded.reduce((sum, value, i) => sum + Math.abs(value - source[i]), 0));
    }
    assert.ok(sizes[1] > 2 * sizes[0] && 2 * errors[1] < errors[0]);
    assert.ok(errors[1] < 3 * source.length);

    await page.fill('#quality', '5');
    await page.click('#zoom');
    await settle(page);
    const halves = await page.$eval('canvas', (canvas) => [...canvas.getContext('2d')?.getImageData(
        Math.round(canvas.width / 2 - 60), Math.round(canvas.height / 2 - 40), 120, 80,
    ).data ?? []]);
    /** @type {(all: Iterable<number>, isLeft: boolean) => number[]} */
    const half = (all, isLeft) => [...all].filter((_, i) => i % 480 < 240 === isLeft);

    assertNear(half(halves, true), half(source, true), 0);
    assert.throws(() => assertNear(half(halves, false), half(source, false), 1));
});

await check('encoding keeps colours and alpha, and refuses a bad JPEG', START, async (page) => {
    await choose(page, 'srgb.png');
    await page.fill('#quality', '100');
    for (const name of ['icc.jpg', 'icc.png', 'p3.png', 'grey-icc.png']) {
        await choose(page, name);
        assertNear(await colourAt(page, 100), await firstPixel(page, name), 2, name);
    }
    await choose(page, 'clear.png');
    await page.click('#compare');
    await settle(page);
    assert.notDeepEqual(await colourAt(page, -200), await colourAt(page, -192));
    await choose(page, 'bad.jpg');
    assert.equal(await text(page, 'headline'), 'bad.jpg cannot be read');
});

await check('on a phone it fits, and two fingers zoom', 'index.html', async (page) => {
    const session = await page.context().newCDPSession(page);
    /** @type {(type: 'touchStart' | 'touchMove', reach: number) => Promise<unknown>} */
    const touch = (type, reach) => session.send('Input.dispatchTouchEvent', {
        type, touchPoints: [-1, 1].map((side) => ({ x: 180 + side * reach, y: 300 })),
    });

    assert.equal(await text(page, 'zoom'), '94%');
    await touch('touchStart', 30);
    await touch('touchMove', 120);
    await page.waitForSelector('#zoom:text-is("375%")');
    for (const name of ['stack.frac', 'srgb.png']) {
        await choose(page, name);
        assert.ok(await page.$$eval('button, input, footer span', (controls) =>
            controls.every((control) => control.getBoundingClientRect().right <= innerWidth)));
    }
}, PHONE);

await check('it works as a plain file', `${pathToFileURL(site)}/index.html`, async (page) => {
    assert.equal(await text(page, 'name'), 'photo.frac');
    await choose(page, 'srgb.png');
    assert.match(await text(page, 'result'), /^\d+ bytes/);
    assert.ok(await page.isHidden('#problem'));
});
