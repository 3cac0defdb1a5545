// Puts the layers, the ranges and one range's domain on the canvas.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

/** @import { Rect } from '../script/decoder.js' */
/** @import { Range } from '../script/picture.js' */
/** @import { Point } from './camera.js' */
/** @import { Layer, Layers } from './layers.js' */

const TINTS = {
    plain: '#0000',
    map: '#ffb02e40',
    copy: '#35d0a040',
    motion: '#a98bff40',
};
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

    context.clearRect(Math.ceil(x), Math.ceil(y), Math.floor(width) - 1, Math.floor(height) - 1);
    context.drawImage(layer.bitmap, x, y, width, height);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layers} layers
 */
function paintRanges(context, { ranges, info, camera: { placement } }) {
    context.fillStyle = '#0007';
    for (const { rect } of ranges ?? []) {
        const [x, y, width, height] = onScreen(rect, info, placement).map(Math.round);

        context.fillRect(x, y, width, 1);
        context.fillRect(x, y + 1, 1, height - 1);
    }
    for (const [kind, tint] of Object.entries(TINTS)) {
        context.fillStyle = tint;
        for (const range of ranges ?? [])
            if (range.kind === kind) context.fillRect(...onScreen(range.rect, info, placement));
    }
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
 * @param {Layers} layers
 * @param {Point | null} point on the screen
 */
export function rangeAt({ ranges, info, camera: { placement } }, point) {
    if (!point) return undefined;
    const x = (point.x - placement.x) * info.width / placement.width;
    const y = (point.y - placement.y) * info.height / placement.height;

    return ranges?.find(({ rect }) =>
        x >= rect.x && y >= rect.y && x < rect.x + rect.width && y < rect.y + rect.height);
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Layers} layers
 * @param {number} split the part of the screen's width that the browser enlarges
 * @param {Range} [chosen]
 */
export function paint(context, layers, split, chosen) {
    const { placement, screen } = layers.camera;
    /** @type {(x: number, y: number, width: number, height: number) => void} */
    const clip = (...rect) => {
        context.beginPath();
        context.rect(...rect);
        context.clip();
    };

    context.clearRect(0, 0, screen.width, screen.height);
    context.imageSmoothingQuality = 'high';
    context.save();
    clip(placement.x, placement.y, placement.width, placement.height);
    if (layers.backdrop !== layers.detail) paintLayer(context, layers.backdrop, placement);
    paintLayer(context, layers.detail, placement);
    context.save();
    clip(0, 0, Math.round(split * screen.width), screen.height);
    paintLayer(context, layers.plain, placement);
    context.restore();
    paintRanges(context, layers);
    context.restore();
    if (chosen) paintChosen(context, layers, chosen);
}
