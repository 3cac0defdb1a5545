// The viewer's state, and the page that shows it.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { Camera } from './camera.js';
import { Original } from './encoding.js';
import { Inspector } from './inspector.js';
import { Layers } from './layers.js';
import { hasLevels, measure, scaleControls, showControls, startingLevels } from './levels.js';
import { kindOf } from './original.js';
import { contextOf, dialog, element, input, offer, rename, say } from './page.js';
import { paint } from './paint.js';
import { Player } from './player.js';
import { askToSave } from './saving.js';
import * as words from './words.js';

/** @import { Levels } from '../script/decoder.js' */
/** @import { RemoteFile } from '../script/file.js' */
/** @import { Picture } from '../script/picture.js' */
/** @import { Wish } from './layers.js' */

/**
 * @typedef {object} Opened A file on the screen.
 * @property {string} name
 * @property {Layers} layers
 * @property {Player} player
 * @property {Inspector} inspector
 * @property {Original} [original] that it was encoded from
 * @property {number[]} [focus] a place rich in detail
 */

const COMPARISON_ZOOM = 4;

export class Viewer {
    constructor() {
        this.canvas = /** @type {HTMLCanvasElement} */ (element('canvas'));
        this.context = contextOf(this.canvas);
        this.camera = new Camera(() => this.update());
        /** @type {Wish} */
        this.wish = { frame: 0, step: 0, playing: false, comparing: false, outlining: false };
        /** @type {Opened | null} */
        this.opened = null;
        /** @type {Original | undefined} that is being encoded */
        this.incoming = undefined;
        this.split = 0.5;
        this.showsOriginal = true;
        this.showsLevels = false;
        this.isPaintDue = false;
        /** Counts the files that were asked for, so that a slow one can tell that it is stale. */
        this.loads = 0;
        /** Counts the loading, encoding and saving at hand. */
        this.tasks = 0;
        this.progress = '';
    }

    /**
     * Be busy until some work is done, and report its failure.
     *
     * @type {(name: string, work: Promise<unknown>) => Promise<void>}
     */
    async attend(name, work) {
        const load = this.loads;

        this.tasks++;
        this.repaint();
        await work.catch((error) => load === this.loads && this.complain(name, error));
        this.tasks--;
        this.repaint();
    }

    /**
     * @param {string} name
     * @param {Promise<ArrayBuffer | RemoteFile>} contents
     * @param {{credit?: string, focus?: string}} sample focus is "X Y"
     */
    load(name, contents, { credit = '', focus } = {}) {
        const load = ++this.loads;

        this.incoming?.cancel();
        return this.attend(name, contents.then(async (file) => {
            const start = 'pieces' in file ? file.pieces[0].bytes : new Uint8Array(file);
            const size = 'pieces' in file ? file.size : start.length, kind = kindOf(start);

            if (kind === 'video') throw new Fractal.FractalError('video', '');
            if (kind === 'picture') {
                const original = await Original.read('pieces' in file && !file.isWhole
                    ? new Uint8Array(await Fractal.download(file.url)) : start);

                return load === this.loads ? this.encode(name, original) : original.close();
            }
            const picture = await Fractal.open(file, { conceal: true });
            const levels = await startingLevels(picture);

            if (load !== this.loads) return picture.close();
            this.show(picture, { name, focus: focus?.split(' ').map(Number) }, levels);
            say('summary', words.summary(picture.info, size) + (credit && ` · ${credit}`));
        }));
    }

    /** @type {(name: string, original: Original) => Promise<void>} at the slider's quality */
    async encode(name, original) {
        const load = this.loads;
        /** @param {number} done */
        const report = (done) => {
            this.progress = `Encoding ${name}… ${Math.round(100 * done)}%`;
            this.repaint();
        };
        const encoding = original.encode(input('quality').valueAsNumber, report);

        this.incoming = original;
        report(0);
        const file = await encoding, picture = file && await Fractal.open(file);

        if (!picture || load !== this.loads) return picture?.close();
        original.result = file;
        this.show(picture, { name, original });
        say('summary', words.summary(picture.info, original.size));
        say('result', words.saving(file.length, original.size));
    }

    encodeAgain() {
        const { name = '', original } = this.opened ?? {};

        this.loads++;
        this.incoming?.cancel();
        if (original) this.attend(name, this.encode(name, original));
    }

    /**
     * @param {Picture} picture
     * @param {Pick<Opened, 'name' | 'original' | 'focus'>} about
     * @param {Levels} [levels]
     */
    show(picture, about, levels) {
        const before = this.opened, isAgain = about.original && about.original === before?.original;
        const layers = new Layers(picture, this.camera, this.wish, {
            onChange: () => this.repaint(),
            onError: (error) => this.complain(about.name, error),
        });

        before?.player.stop();
        before?.layers.close();
        if (!isAgain) before?.original?.close();
        Object.assign(this.wish, { frame: 0, step: 0, levels });
        this.opened =
            { ...about, layers, player: new Player(layers), inspector: new Inspector(layers) };
        this.progress = '';
        this.showsLevels = !!levels;
        scaleControls(levels, picture.info.depth);
        document.title = `${about.name} · fractal`;
        say('name', about.name);
        for (const open of document.querySelectorAll('dialog')) open.close();
        element('levels').hidden = !hasLevels(picture);
        element('ranges').hidden = element('converge').hidden = picture.isMosaic;
        this.wish.outlining &&= !picture.isMosaic;
        element('encoding').hidden = !about.original;
        if (isAgain) {
            this.update();
            return;
        }
        this.showsOriginal = true;
        this.wish.comparing &&= !about.original;
        this.showBars();
        this.context.clearRect(0, 0, this.canvas.width, this.canvas.height);
        this.fitCanvas();
        this.camera.show(picture);
    }

    /** @type {(name: string, error: Error) => void} */
    complain(name, error) {
        const { headline, advice, command } = words.problem(name, error);

        this.opened?.player.stop();
        say('headline', headline);
        say('advice', advice);
        say('command', command);
        say('cause', error.message);
        element('details').hidden = !error.message;
        if (!dialog('problem').open) dialog('problem').showModal();
    }

    /** Call it after any change of the camera or the wish. */
    update() {
        this.opened?.layers.refresh();
        this.repaint();
    }

    fitCanvas() {
        const { canvas } = this, box = canvas.getBoundingClientRect();
        const width = Math.max(Math.round(box.width * devicePixelRatio), 1);
        const height = Math.max(Math.round(box.height * devicePixelRatio), 1);

        if (width === canvas.width && height === canvas.height) return;
        Object.assign(canvas, { width, height });
        this.camera.resize({ width, height });
        this.paintNow();
    }

    repaint() {
        element('stage').ariaBusy = 'true';
        if (this.isPaintDue) return;
        this.isPaintDue = true;
        requestAnimationFrame(() => {
            this.isPaintDue = false;
            this.paintNow();
        });
    }

    paintNow() {
        const { opened, wish } = this;

        if (!this.tasks) this.progress = '';
        say('caption', this.progress || (opened ? this.caption(opened) : ''));
        opened?.inspector.refresh();
        element('stage').ariaBusy = String(!!(this.tasks || opened?.layers.working ||
            opened?.player.isPreparing || opened?.inspector.isDrawing));
        if (!opened) return;
        const { layers, inspector, original } = opened;
        const other = original ? this.showsOriginal && !wish.step && original.bitmap : null;

        paint(this.context, layers, this.split, inspector.range, other || null);
        say('zoom', words.percent(this.camera.zoom));
        element('compare').ariaPressed = String(original ? this.showsOriginal : wish.comparing);
        element('ranges').ariaPressed = String(wish.outlining);
        element('converge').ariaPressed = String(wish.step > 0);
        element('divider').hidden = !layers.scene?.plain && !other;
        element('divider').style.left = `${100 * this.split}%`;
        element('handle').ariaValueNow = String(Math.round(100 * this.split));
        say('other', original ? 'Original' : 'Browser');
        say('warning', words.warning(layers.info, layers.damage));
        input('download').disabled = !!this.progress;
        this.showBars();
    }

    showBars() {
        if (!this.opened) return;
        const { player, layers } = this.opened, step = layers.scene?.detail.view.step ?? 0;

        showControls(this.showsLevels);
        element('timeline').hidden = !player.last;
        element('play').ariaPressed = String(!!player.run);
        input('seek').max = String(player.last);
        input('seek').value = String(player.position);
        say('number', this.wish.step ? `Round ${Math.max(step - 1, 0)} of ${player.last}`
            : `${layers.info.frame + 1} / ${layers.info.frames}`);
        say('clock', this.wish.step ? ''
            : `${words.clock(layers.info.time)} / ${words.clock(layers.info.duration)}`);
    }

    /** @param {Opened} opened */
    caption({ layers, inspector: { range } }) {
        const { outlining, comparing } = this.wish, step = layers.scene?.detail.view.step;

        if (step) return step > 1 ? `Round ${step - 1} of the maps` : 'Starting from flat grey';
        if (range) return words.explain(range);
        if (outlining && !layers.canInspect) return 'Zoom in to see the ranges.';
        if (outlining)
            return 'Tinted ranges come from other parts. Point at one, or use Shift and arrows.';
        return comparing && this.camera.zoom <= 1 ? 'Zoom in past 100% to compare.' : '';
    }

    toggleComparison() {
        const { camera, wish } = this, { focus, original } = this.opened ?? {};

        if (original) this.showsOriginal = !this.showsOriginal;
        else wish.comparing = !wish.comparing;
        if (wish.comparing && focus && camera.zoom === camera.fittingZoom) {
            camera.centre = { x: focus[0], y: focus[1] };
            camera.zoomAbout(Math.max(camera.zoom, COMPARISON_ZOOM));
        } else if (wish.comparing && camera.goal < COMPARISON_ZOOM) {
            camera.glide(COMPARISON_ZOOM);
        }
        this.update();
    }

    toggleRanges() {
        this.wish.outlining = !this.wish.outlining && !element('ranges').hidden;
        this.update();
    }

    toggleLevels() {
        this.showsLevels = !this.showsLevels && !element('levels').hidden;
        this.repaint();
    }

    /** @param {Levels} [levels] */
    resetLevels(levels) {
        this.wish.levels = levels;
        scaleControls(levels, this.opened?.layers.info.depth ?? 8);
        this.update();
    }

    fitLevels() {
        const { opened } = this;

        if (!opened) return;
        this.attend(opened.name, measure(opened.layers.picture, [this.wish.frame])
            .then((levels) => opened === this.opened && this.resetLevels(levels)));
    }

    save() {
        if (!this.opened) return;
        const { layers, player, name, original } = this.opened;

        player.stop();
        this.update();
        askToSave(layers, original ? rename(name, 'frac.png') : name, (work) => {
            this.progress = 'Saving…';
            this.attend(name, work);
        });
    }

    download() {
        const { name = '', original } = this.opened ?? {};

        if (original?.result)
            offer(new Blob([original.result], { type: 'image/x-fractal' }), rename(name, 'frac'));
    }
}
