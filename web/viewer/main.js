// Connects the page's controls to the viewer, and opens the first picture.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { clamp } from './camera.js';
import { crfOf } from './encoding.js';
import { attachGestures } from './gestures.js';
import { readControls } from './levels.js';
import { kindOf, SIGNATURE_SIZE } from './original.js';
import { dialog, element, input, locate, say } from './page.js';
import { Viewer } from './viewer.js';
import { nameOf } from './words.js';

const ZOOM_STEP = Math.SQRT2;
const KEY_PAN = 80; // in the page's pixels
const KEY_SPLIT = 0.02;

const viewer = new Viewer();
const { camera, canvas } = viewer;

/** @param {number} count */
const step = (count) => viewer.opened?.player.seek(viewer.opened.player.position + count);

/** @type {(x: number, y: number) => (event: KeyboardEvent) => void} */
const arrow = (x, y) => ({ shiftKey }) => {
    if (shiftKey && viewer.wish.outlining) viewer.opened?.inspector.move(x, y);
    else camera.pan(-x * KEY_PAN * devicePixelRatio, -y * KEY_PAN * devicePixelRatio);
    viewer.repaint();
};

/** @type {Record<string, () => unknown>} by the id of its button */
const actions = {
    'open': () => input('file').click(),
    'link': () => dialog('linking').showModal(),
    'save': () => viewer.save(),
    'download': () => viewer.download(),
    'closer': () => camera.glide(camera.goal * ZOOM_STEP),
    'further': () => camera.glide(camera.goal / ZOOM_STEP),
    'zoom': () => camera.glide(1),
    'fit': () => camera.glide(camera.fittingZoom),
    'compare': () => viewer.toggleComparison(),
    'ranges': () => viewer.toggleRanges(),
    'converge': () => viewer.opened?.player.toggleConvergence(),
    'levels': () => viewer.toggleLevels(),
    'fit-levels': () => viewer.fitLevels(),
    'all-levels': () => viewer.resetLevels(),
    'play': () => viewer.opened?.player.toggle(),
    'back': () => step(-1),
    'forward': () => step(1),
};

/** @type {Record<string, (event: KeyboardEvent) => unknown>} */
const keys = {
    'o': actions.open,
    'u': actions.link,
    's': actions.save,
    '+': actions.closer,
    '=': actions.closer,
    '-': actions.further,
    '1': actions.zoom,
    '0': actions.fit,
    'c': actions.compare,
    'r': actions.ranges,
    'g': actions.converge,
    'l': actions.levels,
    ' ': actions.play,
    ',': actions.back,
    '.': actions.forward,
    'arrowleft': arrow(-1, 0),
    'arrowright': arrow(1, 0),
    'arrowup': arrow(0, -1),
    'arrowdown': arrow(0, 1),
};

/** @param {KeyboardEvent} event */
function onKey(event) {
    const key = event.key.toLowerCase(), target = /** @type {Element} */ (event.target);
    const isTaken = document.querySelector('dialog[open]') ||
        (key === ' ' && target.matches('button, select')) ||
        (key.startsWith('arrow') && target.matches('input, select, [role=slider]'));

    if (isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    // A menu would take any letter as a choice.
    if (keys[key] || (key.length === 1 && target.matches('select'))) event.preventDefault();
    keys[key]?.(event);
}

/** Only the keyboard leaves the focus on a control, so that after a click, space still plays. */
function attachButtons() {
    const menu = element('samples');
    let isByKeys = false;

    for (const [id, action] of Object.entries(actions)) {
        element(id).onclick = ({ detail: clicks }) => {
            if (clicks) element(id).blur();
            action();
        };
    }
    for (const button of document.querySelectorAll('button.cancel'))
        button.addEventListener('click', () => button.closest('dialog')?.close());
    menu.onkeydown = () => void (isByKeys = true);
    menu.onpointerdown = () => void (isByKeys = false);
    menu.onchange = () => {
        if (!isByKeys) menu.blur();
        openSample();
    };
}

/** @param {number} split */
function moveDivider(split) {
    viewer.split = clamp(split, 0, 1);
    viewer.repaint();
}

function attachDivider() {
    const handle = element('handle');

    handle.onpointerdown = (event) => handle.setPointerCapture(event.pointerId);
    handle.onpointermove = (event) => {
        if (handle.hasPointerCapture(event.pointerId))
            moveDivider(event.clientX / canvas.clientWidth);
    };
    handle.onkeydown = ({ key }) => moveDivider(
        viewer.split + (key === 'ArrowLeft' ? -KEY_SPLIT : key === 'ArrowRight' ? KEY_SPLIT : 0));
}

function attachSliders() {
    const nameQuality = () => {
        say('quality-value', input('quality').value);
        element('quality').title = `-crf ${crfOf(input('quality').valueAsNumber)}`;
    };

    input('seek').oninput = () => viewer.opened?.player.seek(input('seek').valueAsNumber);
    input('level').oninput = input('width').oninput = () => {
        viewer.wish.levels = readControls();
        viewer.update();
    };
    input('quality').oninput = nameQuality;
    input('quality').onchange = () => viewer.encodeAgain();
    nameQuality();
}

const located = locate('fractal.wasm').then((wasm) => Fractal.settings.wasm = wasm);

/** @param {string} address of the picture, which the page's own then names; '' for none */
function remember(address) {
    const url = new URL(location.href);

    if (address) url.searchParams.set('url', address);
    else url.searchParams.delete('url');
    if (url.href !== location.href) history.replaceState(null, '', url);
}

/** @param {File} [file] */
function openFile(file) {
    if (!file) return;
    input('samples').value = input('file').value = '';
    remember('');
    viewer.load(file.name, located.then(async () => {
        const start = await file.slice(0, SIGNATURE_SIZE).arrayBuffer();

        // A film is turned away by its first bytes, and may not fit in memory.
        return kindOf(new Uint8Array(start)) === 'video' ? start : file.arrayBuffer();
    }));
}

/** @param {string} address */
function openAddress(address) {
    input('samples').value = '';
    remember(input('address').value = address);
    viewer.load(nameOf(address), located.then(() => Fractal.RemoteFile.open(address)));
}

function openSample() {
    const { value: name, dataset } =
        /** @type {HTMLSelectElement} */ (element('samples')).selectedOptions[0];

    remember('');
    viewer.load(name, located.then(() => locate(`samples/${name}`)).then(Fractal.download),
                dataset);
}

function attachOpening() {
    /** @type {(event: DragEvent, isOver: boolean) => void} */
    const hover = (event, isOver) => {
        event.preventDefault();
        element('drop').hidden = !isOver;
    };

    document.ondragover = (event) => hover(event, true);
    document.ondragleave = (event) => event.relatedTarget || hover(event, false);
    document.ondrop = (event) => {
        hover(event, false);
        openFile(event.dataTransfer?.files[0]);
    };
    document.onpaste = (event) => openFile(event.clipboardData?.files[0]);
    input('file').onchange = () => openFile(input('file').files?.[0]);
    element('link-form').onsubmit = () => openAddress(input('address').value.trim());
}

document.onkeydown = onKey;
attachButtons();
attachDivider();
attachSliders();
attachOpening();
attachGestures(canvas, camera, (point) => {
    viewer.opened?.inspector.pointAt(point);
    if (viewer.wish.outlining) viewer.repaint();
});
new ResizeObserver(() => viewer.fitCanvas()).observe(canvas);
addEventListener('resize', () => viewer.fitCanvas());

const linked = new URLSearchParams(location.search).get('url');

if (linked) openAddress(linked);
else openSample();
