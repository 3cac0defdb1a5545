// A file at an address, of which only the needed pieces are fetched if its server allows that.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { FractalError } from './decoder.js';

/** @import { Piece, Span } from './decoder.js' */

/** The first request takes a small file whole, and a large one's index and smallest overviews. */
const FIRST_SIZE = 65536;

const PARTIAL_CONTENT = 206;

/** @type {(url: string | URL, request?: RequestInit) => Promise<[Response, ArrayBuffer]>} */
async function get(url, request) {
    const response = await fetch(url, request).catch(() => null);
    const bytes = response?.ok && await response.arrayBuffer().catch(() => null);

    if (bytes) return [response, bytes];
    const cause = response && !response.ok ? `: the server answered ${response.status}` : '';

    throw new FractalError('load', `${url} could not be loaded${cause}`);
}

/** @type {(url: string | URL, request?: RequestInit) => Promise<ArrayBuffer>} all of a file */
export const download = async (url, request) => (await get(url, request))[1];

/** @type {(request: RequestInit | undefined, span: Span) => RequestInit} */
const ranged = (request, { position, size }) =>
    ({ ...request, headers: { Range: `bytes=${position}-${position + size - 1}` } });

/** @param {Response} response @returns {number} NaN if another origin does not tell */
const sizeOf = ({ headers }) => Number(headers.get('content-range')?.split('/')[1]);

/** @param {Response} response */
const editionOf = (response) =>
    [sizeOf(response), response.headers.get('etag'), response.headers.get('last-modified')].join();

export class RemoteFile {
    /**
     * @param {string | URL} url
     * @param {RequestInit | undefined} request
     * @param {ArrayBuffer} start
     * @param {Response} [partial] that it came in, unless it is all of the file
     */
    constructor(url, request, start, partial) {
        this.url = url;
        this.request = request;
        this.size = partial ? sizeOf(partial) : start.byteLength;
        this.edition = partial && editionOf(partial);
        /** @type {Piece[]} */
        this.pieces = [{ position: 0, bytes: new Uint8Array(start) }];
    }

    /** @type {(url: string | URL, request?: RequestInit) => Promise<RemoteFile>} */
    static async open(url, request) {
        const [response, start] =
            await get(url, ranged(request, { position: 0, size: FIRST_SIZE }));

        if (response.status !== PARTIAL_CONTENT || start.byteLength < FIRST_SIZE)
            return new RemoteFile(url, request, start);
        return sizeOf(response) ? new RemoteFile(url, request, start, response)
            : new RemoteFile(url, request, await download(url, request));
    }

    get isWhole() {
        return this.pieces[0].bytes.length === this.size;
    }

    /** @type {(span: Span) => Promise<Piece>} */
    async fetch(span) {
        const [response, bytes] = await get(this.url, ranged(this.request, span));
        const isPart = response.status === PARTIAL_CONTENT;

        if (isPart ? editionOf(response) !== this.edition || bytes.byteLength !== span.size
            : bytes.byteLength !== this.size)
            throw new FractalError('load', `${this.url} changed while it was being read`);
        const piece = { position: isPart ? span.position : 0, bytes: new Uint8Array(bytes) };

        this.pieces.push(piece);
        return piece;
    }
}
