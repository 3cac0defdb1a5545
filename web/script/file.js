// A file at an address, which comes in pieces: only the needed ones, if its server allows that.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { FractalError } from './decoder.js';
import { Download } from './download.js';

/** @import { Piece, Span } from './decoder.js' */

/** The first request takes a small file whole, and a large one's index and smallest overviews. */
const FIRST_SIZE = 65536;

const PARTIAL_CONTENT = 206;

/** @type {(url: string | URL, cause?: string) => never} */
function fail(url, cause = '') {
    throw new FractalError('load', `${url} could not be loaded${cause}`);
}

/** @type {(url: string | URL, request?: RequestInit) => Promise<Response>} */
async function get(url, request) {
    const response = await fetch(url, request).catch(() => fail(url));

    return response.ok ? response : fail(url, `: the server answered ${response.status}`);
}

/** @type {(response: Response) => Promise<ArrayBuffer>} */
const bodyOf = (response) => response.arrayBuffer().catch(() => fail(response.url));

/** @type {(url: string | URL, request?: RequestInit) => Promise<ArrayBuffer>} all of a file */
export const download = async (url, request) => bodyOf(await get(url, request));

/** @type {(request: RequestInit | undefined, span: Span) => RequestInit} */
const ranged = (request, { position, size }) =>
    ({ ...request, headers: { Range: `bytes=${position}-${position + size - 1}` } });

/**
 * Another origin need not show a range, nor that its reply is compressed.
 *
 * @param {Response} response
 * @returns {number} of the whole file; 0 if that is not known
 */
function sizeOf({ headers, status, type }) {
    if (status === PARTIAL_CONTENT) return Number(headers.get('content-range')?.split('/')[1]) || 0;
    return type === 'basic' && !headers.has('content-encoding')
        ? Number(headers.get('content-length')) : 0;
}

/** @param {Response} response */
const editionOf = (response) =>
    [sizeOf(response), response.headers.get('etag'), response.headers.get('last-modified')].join();

export class RemoteFile {
    /**
     * @param {string | URL} url
     * @param {RequestInit | undefined} request
     * @param {ArrayBuffer} start
     * @param {number} size
     */
    constructor(url, request, start, size = start.byteLength) {
        this.url = url;
        this.request = request;
        this.size = size;
        /** @type {Piece[]} */
        this.pieces = [{ position: 0, bytes: new Uint8Array(start) }];
        /** Of the file that the first range came from. */
        this.edition = '';
        /** @type {Download | undefined} if the server sends all of the file */
        this.download = undefined;
    }

    /** @type {(url: string | URL, request?: RequestInit) => Promise<RemoteFile>} */
    static async open(url, request) {
        const response = await get(url, ranged(request, { position: 0, size: FIRST_SIZE }));
        const isPart = response.status === PARTIAL_CONTENT, size = sizeOf(response);

        if (!isPart && size > FIRST_SIZE && response.body)
            return RemoteFile.follow(url, new Download(response.body, size));
        const start = await bodyOf(response);

        if (!isPart || start.byteLength < FIRST_SIZE) return new RemoteFile(url, request, start);
        if (!size) return new RemoteFile(url, request, await download(url, request));
        return Object.assign(new RemoteFile(url, request, start, size),
                             { edition: editionOf(response) });
    }

    /** @type {(url: string | URL, coming: Download) => Promise<RemoteFile>} */
    static async follow(url, coming) {
        const { bytes } = coming;

        if (!await coming.reach(FIRST_SIZE)) fail(url);
        const file = new RemoteFile(url, {}, bytes.buffer.slice(0, FIRST_SIZE), bytes.length);

        file.download = coming;
        coming.reach(bytes.length).then((isAll) => {
            if (isAll) file.pieces = [{ position: 0, bytes }];
        });
        return file;
    }

    get isWhole() {
        return this.pieces[0].bytes.length === this.size;
    }

    /** @type {(span: Span) => Promise<Piece>} */
    async fetch(span) {
        const piece = await (this.download ? this.awaitPiece(this.download, span)
            : this.requestPiece(span));

        if (!this.isWhole) this.pieces.push(piece);
        return piece;
    }

    /** @type {(coming: Download, span: Span) => Promise<Piece>} */
    async awaitPiece(coming, { position, size }) {
        if (!await coming.reach(position + size)) fail(this.url, ': the connection broke');
        return { position, bytes: coming.bytes.slice(position, position + size) };
    }

    /** @type {(span: Span) => Promise<Piece>} */
    async requestPiece(span) {
        const response = await get(this.url, ranged(this.request, span));
        const isPart = response.status === PARTIAL_CONTENT, bytes = await bodyOf(response);

        if (isPart ? editionOf(response) !== this.edition || bytes.byteLength !== span.size
            : bytes.byteLength !== this.size)
            throw new FractalError('load', `${this.url} changed while it was being read`);
        return { position: isPart ? span.position : 0, bytes: new Uint8Array(bytes) };
    }
}
