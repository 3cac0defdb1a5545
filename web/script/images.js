// Makes <img src="photo.frac"> work, decoded for the size that it is shown at.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { download, open, toPNG } from './picture.js';

/** @import { Picture } from './picture.js' */

const MAX_ZOOM = 16;
const MAX_PIXELS = 4096 * 4096; // of a canvas, in the strictest browsers
const SETTLE_MS = 100;

/** @type {WeakMap<Element, FractalImage>} */
const images = new WeakMap();

/** One file is open at a time, however many the page has. */
let queue = Promise.resolve();

/**
 * The decoded picture goes in srcset, so that src stays as the page wrote it, and so that the
 * element keeps the picture's own size at any resolution.
 */
class FractalImage {
    /** @param {HTMLImageElement} element */
    constructor(element) {
        this.element = element;
        this.address = element.src;
        /** @type {Promise<ArrayBuffer> | undefined} */
        this.bytes = undefined;
        this.size = { width: 0, height: 0 };
        this.drawnWidth = 0;
        this.url = '';
        /** @type {ReturnType<typeof setTimeout> | undefined} */
        this.timer = undefined;
        this.isNear = false;
        this.isLive = true;
    }

    schedule() {
        clearTimeout(this.timer);
        if (this.isNear && this.isLive)
            this.timer = setTimeout(() => this.update(), this.drawnWidth ? SETTLE_MS : 0);
    }

    async update() {
        try {
            const bytes = await (this.bytes ??= download(this.address));
            const turn = queue.then(() => this.draw(bytes));

            queue = turn.catch(() => {});
            await turn;
        } catch (error) {
            if (!this.isLive) return;
            this.release();
            console.error(`${this.address}: ${/** @type {Error} */ (error).message}`);
            this.element.dispatchEvent(
                new CustomEvent('fractalerror', { bubbles: true, detail: error }));
        }
    }

    /** The width in the screen's pixels that covers the element, whatever its object-fit. */
    neededWidth() {
        const { width, height } = this.size;
        const scale = devicePixelRatio *
            Math.max(this.element.width / width, this.element.height / height);
        const most = Math.min(MAX_ZOOM, Math.sqrt(MAX_PIXELS / (width * height)));
        // The element's height is rounded, which must not cost the exact fit of its width.
        const across = Math.round(this.element.width * devicePixelRatio);
        const needed = Math.round(width * Math.min(Math.max(scale, 1 / 256), most));

        return Math.max(Math.abs(needed - across) <= devicePixelRatio * width / height
            ? across : needed, 1);
    }

    /** @param {ArrayBuffer} bytes */
    async draw(bytes) {
        if (!this.isLive || (this.drawnWidth && this.drawnWidth === this.neededWidth())) return;
        const picture = await open(bytes);

        try {
            if (!this.size.width) await this.reserve(picture);
            const width = this.neededWidth();
            const height = Math.max(Math.round(width * picture.height / picture.width), 1);

            await this.show(await toPNG(await picture.draw({ width, height, quick: true })), width);
            this.drawnWidth = width;
        } finally {
            await picture.close();
        }
    }

    /**
     * Let the page lay the element out, with a clear picture of the right size.
     *
     * @param {Picture} picture
     */
    reserve({ width, height }) {
        const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}"/>`;

        this.size = { width, height };
        return this.show(new Blob([svg], { type: 'image/svg+xml' }), width);
    }

    /**
     * @param {Blob} blob
     * @param {number} width
     */
    async show(blob, width) {
        const { element, url: before } = this;

        if (!this.isLive) return;
        this.url = URL.createObjectURL(blob);
        await new Promise((resolve) => {
            // The browser may still be failing at src, and an element that is gone gets no event.
            const stop = new AbortController();
            const done = () => resolve(stop.abort());

            element.addEventListener('load', done, { signal: stop.signal });
            setTimeout(done, 1000);
            element.sizes = `${this.size.width}px`;
            element.srcset = `${this.url} ${width}w`;
        });
        URL.revokeObjectURL(before);
    }

    release() {
        this.isLive = false;
        if (!this.url) return;
        this.element.removeAttribute('srcset');
        this.element.removeAttribute('sizes');
        URL.revokeObjectURL(this.url);
        this.url = '';
    }
}

const resizes = new ResizeObserver((entries) => {
    for (const { target } of entries) images.get(target)?.schedule();
});

const approaches = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) {
        const image = images.get(target);

        if (image) image.isNear = isIntersecting;
        image?.schedule();
    }
}, { rootMargin: '100%' });

/** @param {HTMLImageElement} element that has come, gone or changed its src */
function review(element) {
    if (element.isConnected && images.get(element)?.address === element.src) return;
    images.get(element)?.release();
    images.delete(element);
    resizes.unobserve(element);
    approaches.unobserve(element);
    if (!element.isConnected || !/^[^?#]*\.frac([?#]|$)/i.test(element.src)) return;
    images.set(element, new FractalImage(element));
    resizes.observe(element);
    approaches.observe(element);
}

/** @param {Node} node */
function reviewWithin(node) {
    if (node instanceof HTMLImageElement) review(node);
    else if (node instanceof Element) node.querySelectorAll('img').forEach(review);
}

export function watchImages() {
    new MutationObserver((changes) => {
        for (const { type, target, addedNodes, removedNodes } of changes)
            (type === 'attributes' ? [target] : [...addedNodes, ...removedNodes])
                .forEach(reviewWithin);
    }).observe(document, { childList: true, subtree: true, attributeFilter: ['src'] });
    // The browser's own zoom changes the screen's pixels, but not the page's.
    addEventListener('resize', () => {
        for (const element of document.images) images.get(element)?.schedule();
    });
    reviewWithin(document.documentElement);
}
