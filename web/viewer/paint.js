// Puts the layers, the ranges and one range's domain on the canvas.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Rect } from '../script/decoder.js' */
/** @import { Range } from '../script/picture.js' */
/** @import { Layer, Layers, Scene } from './layers.js' */

const CHEQUERS = ['#9a9a9a', '#666666'];
const CHEQUER_SIDE = 8; // in the page's pixels
const RANGE_COLOUR = '#ff5a5f';
const DOMAIN_COLOUR = '#4cc2ff';

/**
 * From a rectangle in a picture of some size to the screen.
 *
 * @param {Rect} rect
 * @param {{width: number, height: number}} size
 * @param {Rect} placement
 * @returns {[number, number, number, number]}
 */
function onScreen(rect, size, placement) {
    const across = placement.width / size.width, down = placement.height / size.height;

    return [placement.x + rect.x * across, placement.y + rect.y * down,
            rect.width * across, rect.height * down];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layer | null} layer
 * @param {Rect} placement
 */
function paintLayer(context, layer, placement) {
    if (!layer) return;
    const [x, y, width, height] = onScreen(layer.view.part, layer.view, placement);

    context.clearRect(Math.ceil(x), Math.ceil(y), Math.floor(x + width) - Math.ceil(x),
                      Math.floor(y + height) - Math.ceil(y));
    context.drawImage(layer.bitmap, x, y, width, height);
}

/**
 * The picture's layers from the bottom up. The overview may be finer than the last view.
 *
 * @type {(scene: Scene, placement: Rect) => (Layer | null)[]}
 */
function stack({ backdrop, rough, detail }, { width }) {
    const under = backdrop === detail ? [] : [backdrop];

    if (!rough || rough.view.width <= detail.view.width) return [...under, rough, detail];
    return [...under, detail, detail.view.width < width ? rough : null];
}

/** @type {(bitmap: ImageBitmap) => Layer} */
function layerOf(bitmap) {
    const { width, height } = bitmap;

    return { bitmap, view: { width, height, part: { x: 0, y: 0, width, height } } };
}

/** @param {CanvasRenderingContext2D} context whose clear pixels get a chequerboard behind them */
function paintChequers(context) {
    const side = Math.round(CHEQUER_SIDE * devicePixelRatio);
    const tile = new OffscreenCanvas(2 * side, 2 * side);
    const pen = /** @type {OffscreenCanvasRenderingContext2D} */ (tile.getContext('2d'));

    for (const [x, y] of [[0, 0], [0, 1], [1, 0], [1, 1]]) {
        pen.fillStyle = CHEQUERS[x ^ y];
        pen.fillRect(x * side, y * side, side, side);
    }
    context.globalCompositeOperation = 'destination-over';
    context.fillStyle = context.createPattern(tile, 'repeat') ?? CHEQUERS[0];
    context.fillRect(0, 0, context.canvas.width, context.canvas.height);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layers} layers
 * @param {Range} range
 */
function paintChosen(context, { info, camera: { placement } }, range) {
    const to = onScreen(range.rect, info, placement);
    const from = onScreen(range.domain, info, placement);
    /** @type {(path: Path2D, colour: string) => void} */
    const trace = (path, colour) => {
        context.lineWidth = 4 * devicePixelRatio;
        context.strokeStyle = '#000a';
        context.stroke(path);
        context.lineWidth = 2 * devicePixelRatio;
        context.strokeStyle = colour;
        context.stroke(path);
    };
    const domain = new Path2D(), own = new Path2D();

    if (range.kind !== 'plain') {
        domain.rect(...from);
        domain.moveTo(from[0] + from[2] / 2, from[1] + from[3] / 2);
        domain.lineTo(to[0] + to[2] / 2, to[1] + to[3] / 2);
        trace(domain, DOMAIN_COLOUR);
    }
    own.rect(...to);
    trace(own, RANGE_COLOUR);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layers} layers
 * @param {number} split the part of the screen's width that the browser enlarges
 * @param {Range | null} chosen
 * @param {ImageBitmap | null} original to show in that part, in place of the decoded picture
 */
export function paint(context, layers, split, chosen, original) {
    const { scene, camera: { placement, screen } } = layers;
    /** @type {(x: number, y: number, width: number, height: number) => void} */
    const clip = (...rect) => {
        context.beginPath();
        context.rect(...rect);
        context.clip();
    };

    if (!scene) return;
    context.clearRect(0, 0, screen.width, screen.height);
    context.imageSmoothingQuality = 'high';
    context.save();
    clip(placement.x, placement.y, placement.width, placement.height);
    for (const layer of stack(scene, placement)) paintLayer(context, layer, placement);
    context.save();
    clip(0, 0, Math.round(split * screen.width), screen.height);
    paintLayer(context, original ? layerOf(original) : scene.plain, placement);
    context.restore();
    if (scene.outlines) {
        const { bitmap, view } = scene.outlines;

        context.drawImage(bitmap, ...onScreen(view.part, view, placement));
    }
    if (layers.info.alpha) paintChequers(context);
    context.restore();
    if (chosen) paintChosen(context, layers, chosen);
}
