// The range that is pointed at or chosen by keys, and the inset that shows it beside its domain.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { clamp } from './camera.js';
import { contextOf, element } from './page.js';

/** @import { Rect } from '../script/decoder.js' */
/** @import { Range } from '../script/picture.js' */
/** @import { Point } from './camera.js' */
/** @import { Layers } from './layers.js' */

/** The longer side of the larger of the inset's two pictures, in the page's pixels. */
const INSET_SIDE = 96;

/** @type {(range: Range) => boolean} whether its domain lies in the same frame */
const hasOwnDomain = ({ kind }) => kind === 'map' || kind === 'copy';

export class Inspector {
    /** @param {Layers} layers */
    constructor(layers) {
        this.layers = layers;
        /** @type {Point | null} in the picture */
        this.point = null;
        this.shown = '';
        this.isDrawing = false;
    }

    get range() {
        const { point } = this;

        return point && this.layers.scene?.ranges?.find(({ rect: { x, y, width, height } }) =>
            point.x >= x && point.y >= y && point.x < x + width && point.y < y + height) || null;
    }

    /** @param {Point | null} place on the screen */
    pointAt(place) {
        const { info, camera: { placement } } = this.layers;

        this.point = place && {
            x: (place.x - placement.x) * info.width / placement.width,
            y: (place.y - placement.y) * info.height / placement.height,
        };
    }

    /**
     * Choose the next range in a direction, or to begin with the one in the middle.
     *
     * @type {(dx: number, dy: number) => void}
     */
    move(dx, dy) {
        const { point, range, layers: { info, camera } } = this;
        /** @type {(at: number, way: number, start: number, length: number) => number} */
        const cross = (at, way, start, length) =>
            way < 0 ? start - 0.5 : way > 0 ? start + length + 0.5 : at;
        /** @type {(at: number, length: number) => number} */
        const excess = (at, length) => at - clamp(at, length / 8, 7 * length / 8);

        if (!point || !range) {
            this.pointAt(camera.middle);
            return;
        }
        const { rect } = range, { placement, screen } = camera;
        const x = clamp(cross(point.x, dx, rect.x, rect.width), 0, info.width - 0.5);
        const y = clamp(cross(point.y, dy, rect.y, rect.height), 0, info.height - 0.5);

        this.point = { x, y };
        camera.pan(-excess(placement.x + x * placement.width / info.width, screen.width),
                   -excess(placement.y + y * placement.height / info.height, screen.height));
    }

    /** Bring the inset up to date. Of the choices made meanwhile, only the last is drawn. */
    async refresh() {
        const { range, layers } = this, { frame, levels } = layers.scene?.detail.view ?? {};
        const isOn = range && !layers.wish.playing && !layers.wish.step;
        const wanted = isOn ? JSON.stringify([range, frame, levels]) : '';

        if (!isOn) element('inset').hidden = true;
        if (this.isDrawing || wanted === this.shown) return;
        this.shown = wanted;
        if (!isOn) return;
        const rects = hasOwnDomain(range) ? [range.rect, range.domain] : [range.rect];

        this.isDrawing = true;
        const parts = await Promise.all(rects.map((rect) =>
            layers.picture.bitmap({ frame, levels, part: this.confine(rect) }))).catch(() => []);

        this.isDrawing = false;
        if (layers.isClosed) return;
        this.show(parts.map(({ bitmap }) => bitmap));
        layers.listener.onChange();
    }

    /** @type {(rect: Rect) => Rect} those at the edge reach beyond the picture */
    confine(rect) {
        const { width, height } = this.layers.info;
        const x = clamp(rect.x, 0, width - 1), y = clamp(rect.y, 0, height - 1);

        return { x, y, width: clamp(rect.x + rect.width, x + 1, width) - x,
                 height: clamp(rect.y + rect.height, y + 1, height) - y };
    }

    /** @param {ImageBitmap[]} bitmaps of the range, and perhaps of its domain */
    show(bitmaps) {
        const scale = INSET_SIDE / Math.max(...bitmaps.flatMap((one) => [one.width, one.height]));

        element('inset').hidden = !bitmaps.length;
        element('domain-figure').hidden = bitmaps.length < 2;
        for (const [i, bitmap] of bitmaps.entries()) {
            const { width, height } = bitmap, canvas = element(i ? 'domain' : 'range');

            Object.assign(canvas, { width, height });
            Object.assign(canvas.style,
                          { width: `${scale * width}px`, height: `${scale * height}px` });
            contextOf(canvas).drawImage(bitmap, 0, 0);
            bitmap.close();
        }
    }
}
