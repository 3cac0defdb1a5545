// The script in a site's page, beside what the browser does with a PNG.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import assert from 'node:assert/strict';

import { assertConforms, decodeAll, streamsIn } from './conformance.js';
import {
    assertNear, check, COLOURS, onScreen, otherOrigin, PHONE, pixelsOf, server, streams, visit,
} from './harness.js';

/** @import { Page } from 'playwright-core' */

/** Notes each image's events in its title, and the page's layout shifts in the document's. */
const WITNESS = `<script>
    const note = (event) => event.target.title += event.type + ' ';
    document.title = 0;
    new PerformanceObserver((list) => list.getEntries().forEach((shift) =>
        document.title = Number(document.title) + shift.value)).observe({ type: 'layout-shift' });
    </script>`;
const NOTE = 'onload="note(event)" onerror="note(event)"';

/** @type {(name: string, rest?: string) => string} as the manual recommends */
const withFallback = (name, rest = '') => `<picture>
    <source type="image/x-fractal" srcset="${name}">
    <img src="plain.jpg" loading="lazy" width="120" height="80" ${NOTE} ${rest}></picture>`;

/** @type {(page: Page, selector?: string) => Promise<unknown>} */
const decoded = (page, selector = 'img') => page.$$eval(selector, (all) =>
    Promise.all(all.map((image) => /** @type {HTMLImageElement} */ (image).decode())));

/** @type {(page: Page, selector: string, other: string, most?: number) => Promise<void>} */
const assertAlike = async (page, selector, other, most = 0) =>
    assertNear(await onScreen(page, selector), await onScreen(page, other), most, selector);

await check('it passes every conformance stream', '', async (page) => {
    const names = streamsIn(streams);

    await visit(page, '');
    assert.ok(names.length);
    for (const name of names) assertConforms(streams, name, await page.evaluate(decodeAll, name));
});

await check('an img has its own size, and the pixels of the screen', '', async (page) => {
    await visit(page, `<img id="own" src="card.frac"> <img id="png" src="card.png">
        <img id="wide" src="still.frac?v=2" width="300" ${NOTE}>${WITNESS}`);
    await decoded(page);
    assert.deepEqual(await page.$eval('img', (own) => [own.width, own.height, own.naturalWidth]),
                     [120, 80, 120]);
    assert.match(await page.getAttribute('#own', 'srcset') ?? '', / 240w$/);
    assert.deepEqual(await pixelsOf(page, await page.$eval('#wide', (image) =>
        /** @type {HTMLImageElement} */ (image).currentSrc)),
                     await pixelsOf(page, 'still-600.png'));

    await page.$eval('#wide', (image) => image.setAttribute('width', '40'));
    await page.waitForSelector('#wide[srcset$=" 80w"]');
    await decoded(page);
    assert.equal(await page.getAttribute('#wide', 'title'), 'load ');
    await page.$eval('#wide', (image) => image.setAttribute('src', 'still-600.png'));
    await page.waitForSelector('#wide:not([srcset], [sizes], [data-fractal-loans])');
}, PHONE);

await check('an img has the colours of a PNG', '', async (page) => {
    await visit(page, '<body style="margin: 0">' + ['frac', 'png'].map((type) =>
        `<div id="${type}" style="display: flex; width: fit-content">${
            COLOURS.map((name) => `<img src="${name}.${type}">`).join('')}</div>`).join(''));
    await decoded(page);
    const shown = await onScreen(page, '#frac');

    assertNear(shown, await onScreen(page, '#png'), 0);
    assertNear(shown.subarray(0, 3), [217, 42, 23], 0);
    assertNear(shown.subarray(4 * 32, 4 * 32 + 3), [237, 0, 0], 4, 'Display P3');
});

await check('a gallery waits quietly, holds still, and fetches once', '', async (page) => {
    /** @type {(value?: unknown) => void} */
    let release = () => {};
    const released = new Promise((resolve) => release = resolve);

    server.before = ({ url }) => url?.includes('.frac') && released;
    await visit(page, `${WITNESS}<style>img { width: 240px; height: auto }</style><div id="all">
        ${withFallback('card.frac?1')} ${withFallback('card.frac?2', 'alt="A card"')}
        <img src="card.frac?3" loading="lazy" width="120" height="80" alt="A card" ${NOTE}>
        <img src="card.frac?eager" width="120" height="80" alt="A card" ${NOTE}></div><p>After`);
    const states = () => page.$$eval('img', (all) =>
        all.map((image) => [image.title, image.complete, image.width, image.height].join()));

    assert.ok((await onScreen(page, '#all')).every((sample) => sample === 255));
    assert.deepEqual(await states(), Array(4).fill(',false,240,160'));
    release();
    await page.waitForFunction(() => [...document.images].every((image) => image.title));
    assert.deepEqual(await states(), Array(4).fill('load ,true,240,160'));
    assert.equal(await page.title(), '0');
    assert.deepEqual(server.asked.filter((path) => /\?\d|jpg/.test(path)).sort(),
                     ['/card.frac?1', '/card.frac?2', '/card.frac?3']);
});

await check('without scripts the fallback shows', '', async (page) => {
    await visit(page, withFallback('card.frac'));
    await page.waitForLoadState();
    assert.deepEqual(server.asked.filter((path) => /frac$|jpg/.test(path)), ['/plain.jpg']);
}, { javaScriptEnabled: false });

await check('load comes with the pixels, in and out of the page', '', async (page) => {
    await visit(page, '');
    const expected = String([...(await pixelsOf(page, 'card.png')).data]);

    for (const way of ['property', 'attribute', 'decode', 'page', 'shadow']) {
        assert.equal(await page.evaluate(async (how) => {
            const image = new Image(), context = new OffscreenCanvas(120, 80).getContext('2d');
            const loaded =
                new Promise((onload, onerror) => Object.assign(image, { onload, onerror }));
            const host = document.body.appendChild(document.createElement('div'));

            if (how === 'attribute') image.setAttribute('src', 'card.frac');
            else image.src = 'card.frac';
            if (how === 'page') host.append(image);
            if (how === 'shadow') host.attachShadow({ mode: 'closed' }).append(image);
            await (how === 'decode' ? image.decode() : loaded);
            context?.drawImage(image, 0, 0);
            return String(context?.getImageData(0, 0, 120, 80).data);
        }, way) === expected, true, way);
    }
});

await check('srcset, picture, shadow roots and object-fit look as with a PNG', '', async (page) => {
    /** @param {string} type */
    const markup = (type) => `<div id="${type}" style="display: flex; align-items: start">
        <img srcset="srgb.${type}, card.${type}?unused 2x">
        <img srcset="srgb.${type} 32w, card.${type} 120w"
             sizes="(max-width: 9px) 1px, min(120px, 90vw)">
        <picture><source media="(max-width: 700px)" srcset="p3.${type}">
            <source srcset="card.${type}"><img src="plain.jpg"></picture>
        <img src="card.${type}" style="width: 40px; height: 30px; object-fit: none">
        <span><template shadowrootmode="open"><img src="card.${type}"></template></span>
        <span class="host"></span></div>
        <script>document.querySelector('#${type} .host').attachShadow({ mode: 'open' }).innerHTML =
            '<img src="card.${type}">';</script>`;

    await visit(page, markup('frac') + markup('png'));
    await decoded(page);
    await assertAlike(page, '#frac', '#png');
    await page.setViewportSize({ width: 600, height: 400 });
    await page.waitForFunction(() => [...document.querySelectorAll('picture img')].every((image) =>
        image.clientWidth === 32));
    await decoded(page);
    await assertAlike(page, '#frac', '#png');
});

await check('a changed or cloned img shows its own file', '', async (page) => {
    await visit(page, `${WITNESS}<style>img { display: block }</style>
        <img id="first" src="card.frac" ${NOTE}><img id="card" src="card.png">
        <img id="red" src="srgb.png">`);
    await decoded(page);
    await page.$eval('img', (image) => {
        const clone = () => /** @type {HTMLImageElement} */ (image.cloneNode());

        document.body.append(Object.assign(clone(), { id: 'same' }),
                             Object.assign(clone(), { id: 'other', src: 'srgb.frac' }),
                             Object.assign(clone(), { id: 'native', src: 'srgb.png' }));
        image.src = 'srgb.frac';
    });
    await decoded(page);
    await assertAlike(page, '#same', '#card');
    for (const id of ['#first', '#other', '#native']) await assertAlike(page, id, '#red');
    assert.equal(await page.getAttribute('#first', 'title'), 'load load ');
});

await check('a bad file errs once or falls back, and can be tried again', '', async (page) => {
    let isDown = true;

    server.before = ({ url }, response) => {
        if (isDown && url === '/card.frac') response.statusCode = 503;
    };
    await visit(page, `${WITNESS}<script>
        addEventListener('fractalerror', ({ target, detail }) => target.alt = detail.message);
        </script><img id="down" src="card.frac" ${NOTE}><img id="cut" src="cut.frac" ${NOTE}>
        ${withFallback('cut.frac', 'id="spare"')}`);
    await page.waitForFunction(() => [...document.images].every((image) => image.title));
    assert.deepEqual(await page.$$eval('img', (all) => all.map((image) => image.title)),
                     ['error ', 'error ', 'load ']);
    assert.match(await page.getAttribute('#down', 'alt') ?? '', /answered 503/);
    assert.match(await page.getAttribute('#cut', 'alt') ?? '', /cut short/);
    await assert.rejects(decoded(page, '#cut'));
    assert.ok(server.asked.includes('/plain.jpg'));

    isDown = false;
    await page.$eval('img', (image) => image.setAttribute('src', image.src));
    await page.waitForSelector('#down[title="error load "]');
});

await check('crossorigin and the documented security policy work', '', async (page) => {
    const policy = "default-src 'none'; script-src 'self' 'wasm-unsafe-eval'; worker-src blob:; " +
        `img-src 'self' blob: data:; connect-src 'self' ${otherOrigin}`;

    server.before = ({ url, headers }, response) => {
        if (url === '/page.html') {
            response.setHeader('content-security-policy', policy);
            response.setHeader('set-cookie', 'member=1');
        }
        response.setHeader('access-control-allow-origin', headers.origin ?? '*');
        response.setHeader('access-control-allow-credentials', 'true');
        if (url?.includes('.frac') && !headers.cookie === url.endsWith('?members'))
            response.statusCode = 403;
    };
    await visit(page, `<img src="${otherOrigin}/card.frac" crossorigin>
        <img src="${otherOrigin}/card.frac?members" crossorigin="use-credentials">`);
    await decoded(page);
    assert.deepEqual(await page.$$eval('img', (all) => all.map((image) => image.width)),
                     [120, 120]);
});

await check('printing has the pictures that were never scrolled to', '', async (page) => {
    await visit(page, `${WITNESS}<p style="height: 9000px">Top</p>${withFallback('card.frac')}`);
    await page.waitForLoadState();
    assert.ok(!server.asked.includes('/card.frac'));
    assert.ok(/\/Image\s+\/Width 120\s+\/Height 80/.test((await page.pdf()).toString('latin1')));
    assert.ok(server.asked.includes('/card.frac') && !server.asked.includes('/plain.jpg'));
});
