// Finds every <img> that asks for a .frac file, and makes it act as with any other format.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { FractalImage } from './image.js';
import { choose, giveBack, hostsOf, isBorrowed } from './markup.js';
import { drawNow } from './printing.js';

const WATCHED = ['src', 'srcset', 'sizes', 'media', 'type', 'loading', 'crossorigin'];

/** @type {WeakMap<EventTarget, FractalImage>} */
const images = new WeakMap();

/** @type {Set<WeakRef<Document | ShadowRoot>>} */
const roots = new Set();
const watchedRoots = new WeakSet();

/** @type {Map<string, MediaQueryList>} */
const queries = new Map();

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

const changes = new MutationObserver((records) => {
    for (const { target, attributeName, addedNodes, removedNodes } of records) {
        if (target instanceof HTMLImageElement) review(target, attributeName === 'src');
        else if (target instanceof HTMLSourceElement) reviewWithin(target.parentNode);
        else if (target instanceof HTMLPictureElement) reviewWithin(target);
        for (const node of [...addedNodes, ...removedNodes]) reviewWithin(node);
    }
});

/** @param {string} query whose answer is then watched */
function matches(query) {
    const list = queries.get(query) ?? Object.assign(matchMedia(query), { onchange: reviewAll });

    queries.set(query, list);
    return list.matches;
}

/**
 * Keep from the page the events of the raw file, of the clear picture and of a redrawing.
 *
 * @param {Event} event
 */
function filterEvent(event) {
    const { target, currentTarget, type, isTrusted } = event;

    if (!isTrusted || !(target instanceof HTMLImageElement)) return;
    review(target);
    const image = images.get(target);

    if (!image?.isLive) return;
    // The event passes the root first, and is counted at the element.
    const passes = type === 'load' && (currentTarget === target ? image.announces()
        : image.state === 'drawn' && target.currentSrc === image.url);

    if (!passes) event.stopImmediatePropagation();
}

/** @param {EventTarget} target */
function filterEvents(target) {
    for (const type of ['load', 'error']) target.addEventListener(type, filterEvent, true);
}

/**
 * @param {HTMLImageElement} element that may have come, gone or changed
 * @param {boolean} retry whether a file that failed gets another try
 */
function review(element, retry = false) {
    const before = images.get(element), choice = choose(element, matches);

    if (before && choice && before.choice.host === choice.host &&
        JSON.stringify(before.choice) === JSON.stringify(choice) &&
        (before.isLive ? isBorrowed(choice.host) : !retry)) {
        before.schedule();
        return;
    }
    before?.end('replaced');
    images.delete(element);
    resizes.unobserve(element);
    approaches.unobserve(element);
    for (const host of hostsOf(element)) if (host !== choice?.host) giveBack(host, element);
    if (!choice) return;
    const image = new FractalImage(element, choice);

    images.set(element, image);
    filterEvents(element);
    changes.observe(element, { attributeFilter: WATCHED });
    resizes.observe(element);
    approaches.observe(element);
    image.schedule();
}

/** @param {Node | null} node */
function reviewWithin(node) {
    if (!(node instanceof Element || node instanceof ShadowRoot || node instanceof Document))
        return;
    for (const inner of [node, ...node.querySelectorAll('*')]) {
        if (inner instanceof HTMLImageElement) review(inner);
        else if (inner instanceof Element && inner.shadowRoot) watchRoot(inner.shadowRoot);
    }
}

/** @returns {Generator<HTMLImageElement>} */
function* allElements() {
    for (const reference of roots) {
        const root = reference.deref();

        if (root) yield* root.querySelectorAll('img');
        else roots.delete(reference);
    }
}

function reviewAll() {
    for (const element of allElements()) review(element);
}

/** @param {Document | ShadowRoot} root */
function watchRoot(root) {
    if (watchedRoots.has(root)) return;
    watchedRoots.add(root);
    roots.add(new WeakRef(root));
    changes.observe(root, { childList: true, subtree: true, attributeFilter: WATCHED });
    filterEvents(root);
    reviewWithin(root);
}

/** No observer sees an image outside the page, or a closed shadow root, so these calls tell us. */
function extendPrototypes() {
    const { prototype } = HTMLImageElement, { decode, setAttribute } = prototype;
    const { attachShadow } = Element.prototype;
    const own = Object.getOwnPropertyDescriptors(prototype);

    for (const name of /** @type {const} */ (['src', 'srcset'])) {
        Object.defineProperty(prototype, name, {
            set(value) {
                own[name].set?.call(this, value);
                review(this, true);
            },
        });
    }
    Object.defineProperty(prototype, 'complete', {
        get() {
            return !images.get(this)?.isPending && own.complete.get?.call(this);
        },
    });
    prototype.setAttribute = function (name, value) {
        setAttribute.call(this, name, value);
        if (/^src(set)?$/i.test(name)) review(this, true);
    };
    prototype.decode = async function () {
        review(this);
        const image = images.get(this);

        if (image) {
            image.isWanted = true;
            image.schedule();
            await image.settled;
        }
        return decode.call(this);
    };
    /** @param {ShadowRootInit} options */
    Element.prototype.attachShadow = function (options) {
        const root = attachShadow.call(this, options);

        watchRoot(root);
        return root;
    };
}

export function watchImages() {
    extendPrototypes();
    // Errors pass the window before the document. Load events do not.
    addEventListener('error', filterEvent, true);
    watchRoot(document);
    // The parser adds a declared shadow root after its host, unseen.
    document.addEventListener('DOMContentLoaded', () => reviewWithin(document));
    // The browser's own zoom changes the screen's pixels, but not the page's.
    addEventListener('resize', reviewAll);
    addEventListener('beforeprint', () => {
        for (const element of allElements()) {
            const image = images.get(element);

            if (image?.state === 'loading' && element.getClientRects().length) drawNow(image);
        }
    });
}
