// Sequences in the viewer. Playback runs by a clock that the test moves.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';

import { settle } from './browser.js';
import { assertNear, check, choose, colourAt, origin, text } from './harness.js';

/** @import { Page } from 'playwright-core' */

const START = 'index.html?url=srgb.frac';

/** @type {(page: Page, ms: number) => Promise<void>} decoding takes none of this time */
async function pass(page, ms) {
    const tick = 16, end = ms + await page.evaluate(() => performance.now());

    while (await page.evaluate(() => performance.now()) + tick <= end) {
        await page.waitForSelector('body:not([data-asked])', { state: 'attached' });
        await page.clock.runFor(tick);
    }
}

/** @type {(page: Page, name: string) => Promise<void>} with the clock stopped */
async function openStopped(page, name) {
    await page.clock.install();
    // While the page waits for its worker, its body says so.
    await page.addInitScript(() => {
        const { postMessage } = Worker.prototype;
        let asked = 0;
        /** @param {number} change */
        const count = (change) => document.body.toggleAttribute('data-asked', !!(asked += change));

        /** @param {{ticket?: number}} message */
        Worker.prototype.postMessage = function (message) {
            if (message.ticket) count(1);
            else this.addEventListener('message', () => count(-1));
            postMessage.call(this, message);
        };
    });
    await page.goto(`${origin}/index.html?url=${name}`);
    await settle(page);
    await page.clock.pauseAt(await page.evaluate(() => Date.now()) + 60000);
}

/** @type {(page: Page) => Promise<number>} a frame's red gives its time in tenths of a second */
const tenthShown = async (page) => (await colourAt(page))[0] / 10;

await check('each frame shows for its own time, also after a seek', '', async (page) => {
    await openStopped(page, 'uneven.frac');
    await page.keyboard.press(' ');
    // The frames start at 0, 2, 10, 12 and 16 tenths.
    for (const [ms, tenth] of [[112, 0], [192, 2], [608, 2], [192, 10], [192, 12], [400, 16]]) {
        await pass(page, ms);
        assert.equal(await tenthShown(page), tenth);
    }
    await page.fill('#seek', '0');
    await pass(page, 48);
    await page.fill('#seek', '2');
    await page.keyboard.press(' ');
    for (const [ms, tenth] of [[112, 10], [192, 12]]) {
        await pass(page, ms);
        assert.equal(await tenthShown(page), tenth);
    }
});

await check('playback that falls behind drops frames', '', async (page) => {
    await openStopped(page, 'even.frac');
    await page.keyboard.press(' ');
    await pass(page, 48);
    await page.clock.fastForward(1400);
    await pass(page, 32);
    assert.equal(await tenthShown(page), 14);
});

await check('dragging shows each frame, and panning only that frame', '', async (page) => {
    await openStopped(page, 'even.frac');
    for (const frame of [3, 4, 9, 2, 17]) {
        await page.fill('#seek', String(frame));
        await pass(page, 32);
        assert.equal(await tenthShown(page), frame);
        assert.equal(await text(page, 'number'), `${frame + 1} / 20`);
    }
    await page.locator('#seek').blur();
    for (let i = 0; i < 4; i++) await page.keyboard.press('+');
    await pass(page, 400);
    await page.keyboard.press('.');
    await pass(page, 240);
    // From here on the worker's answers do not come, so the screen has only what it had.
    await page.evaluate(() => void (Worker.prototype.postMessage = () => {}));
    for (let i = 0; i < 3; i++) await page.keyboard.press('ArrowRight');
    await page.clock.runFor(32);
    assert.deepEqual((await colourAt(page, 380, 0)).slice(0, 2), [180, 60]);
});

await check('buttons step, and space plays after any of them', START, async (page) => {
    await choose(page, 'even.frac');
    for (const id of ['#forward', '#forward', '#forward', '#back']) await page.click(id);
    await settle(page);
    assert.equal(await tenthShown(page), 2);
    assert.equal(await text(page, 'clock'), '0:00.20 / 0:02.00');
    await page.keyboard.press(' ');
    await page.waitForSelector('#play[aria-pressed=true]');
    await page.keyboard.press(' ');
    await settle(page);
    const stopped = await tenthShown(page);

    await sleep(250);
    assert.equal(await tenthShown(page), stopped);
});

await check('only a damaged frame has a warning', START, async (page) => {
    await choose(page, 'hurt.frac');
    const last = await page.getAttribute('#seek', 'max') ?? '';

    for (const frame of ['0', last, '1']) {
        await page.fill('#seek', frame);
        await settle(page);
        assert.equal(/damaged/.test(await text(page, 'warning')), frame === last);
    }
});

await check('12 bits in 16 are fitted, and level and width work', START, async (page) => {
    // The frames have 0, 1000, 2000, 3000 and 4000.
    await choose(page, 'stack.frac');
    await page.fill('#seek', '3');
    await settle(page);
    assertNear(await colourAt(page), [191, 191, 191, 255], 1);
    await page.fill('#level', '3100');
    await page.fill('#width', '400');
    await settle(page);
    assertNear(await colourAt(page), [64, 64, 64, 255], 1);
    await page.click('#all-levels');
    await settle(page);
    assertNear(await colourAt(page), [12, 12, 12, 255], 1);
});

await check('Matroska and MP4 are told how to become .frac', START, async (page) => {
    for (const name of ['even.mkv', 'even.mp4']) {
        await choose(page, name);
        assert.equal(await page.innerText('#command'), `ffmpeg -i ${name} -an even.frac`);
    }
});
