// Connects the page's controls to the viewer, and opens the first sample.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { clamp } from './camera.js';
import { attachGestures } from './gestures.js';
import { element, input, Viewer } from './viewer.js';

const ZOOM_STEP = Math.SQRT2;
const KEY_PAN = 80; // in the page's pixels
const KEY_SPLIT = 0.02;

const viewer = new Viewer();
const { camera, canvas } = viewer;

/** @type {(x: number, y: number) => () => void} */
const pan = (x, y) => () => camera.pan(x * KEY_PAN * devicePixelRatio,
                                       y * KEY_PAN * devicePixelRatio);

/** @type {Record<string, () => unknown>} by the id of its button */
const actions = {
    open: () => input('file').click(),
    save: () => viewer.save(),
    closer: () => camera.glide(camera.goal * ZOOM_STEP),
    further: () => camera.glide(camera.goal / ZOOM_STEP),
    zoom: () => camera.glide(1),
    fit: () => camera.glide(camera.fittingZoom),
    compare: () => viewer.toggleComparison(),
    ranges: () => viewer.toggleRanges(),
    converge: () => viewer.toggleConvergence(),
    play: () => viewer.togglePlaying(),
    dismiss: () => element('problem').toggleAttribute('hidden', true),
};

/** @type {Record<string, () => unknown>} */
const keys = {
    'o': actions.open,
    's': actions.save,
    '+': actions.closer,
    '=': actions.closer,
    '-': actions.further,
    '1': actions.zoom,
    '0': actions.fit,
    'c': actions.compare,
    'r': actions.ranges,
    'g': actions.converge,
    ' ': actions.play,
    ',': () => viewer.seek(viewer.wish.frame - 1),
    '.': () => viewer.seek(viewer.wish.frame + 1),
    'escape': actions.dismiss,
    'arrowleft': pan(1, 0),
    'arrowright': pan(-1, 0),
    'arrowup': pan(0, 1),
    'arrowdown': pan(0, -1),
};

/** @param {KeyboardEvent} event */
function onKey(event) {
    const key = event.key.toLowerCase(), target = /** @type {Element} */ (event.target);
    const isTaken = target.matches('select') || (key === ' ' && target.matches('button')) ||
        (key.startsWith('arrow') && target.matches('input, [role=slider]'));

    if (!keys[key] || isTaken || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[key]();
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

/** @param {File} [file] */
function openFile(file) {
    if (!file) return;
    input('samples').value = input('file').value = '';
    viewer.load(file.name, file.arrayBuffer());
}

function attachDropping() {
    /** @type {(event: DragEvent, isOver: boolean) => void} */
    const hover = (event, isOver) => {
        event.preventDefault();
        element('drop').hidden = !isOver;
    };

    document.ondragover = (event) => hover(event, true);
    element('drop').ondragleave = (event) => hover(event, false);
    document.ondrop = (event) => {
        hover(event, false);
        openFile(event.dataTransfer?.files[0]);
    };
}

/** @returns {Promise<(name: string) => string>} the address of each sample */
async function locateFiles() {
    if (location.protocol !== 'file:') return (name) => `samples/${name}`;
    await new Promise((onload, onerror) => document.head.append(
        Object.assign(document.createElement('script'), { src: 'offline.js', onload, onerror })));
    Fractal.settings.wasm = OFFLINE['fractal.wasm'];
    return (name) => OFFLINE[name];
}

const located = locateFiles();

function openSample() {
    const menu = /** @type {HTMLSelectElement} */ (element('samples'));
    const { value: name, dataset } = menu.selectedOptions[0];

    viewer.load(name, located.then((address) => Fractal.download(address(name))), dataset);
    menu.blur();
}

function fitCanvas() {
    const box = canvas.getBoundingClientRect();

    canvas.width = Math.max(Math.round(box.width * devicePixelRatio), 1);
    canvas.height = Math.max(Math.round(box.height * devicePixelRatio), 1);
    camera.resize({ width: canvas.width, height: canvas.height });
    viewer.paintNow();
}

for (const [id, action] of Object.entries(actions)) element(id).onclick = action;
document.onkeydown = onKey;
input('file').onchange = () => openFile(input('file').files?.[0]);
input('seek').oninput = () => viewer.seek(input('seek').valueAsNumber);
element('samples').onchange = openSample;
attachDivider();
attachDropping();
attachGestures(canvas, camera, (point) => {
    viewer.pointer = point;
    if (viewer.wish.outlining) viewer.repaint();
});
new ResizeObserver(fitCanvas).observe(canvas);
addEventListener('resize', fitCanvas);
openSample();
