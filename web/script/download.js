// A reply whose start can be used while the rest is on its way.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

export class Download {
    /**
     * @param {ReadableStream<Uint8Array>} body
     * @param {number} size that it was promised to have
     */
    constructor(body, size) {
        this.bytes = new Uint8Array(size);
        this.length = 0;
        /** @type {Promise<void> | null} ends when more has come; null once nothing will */
        this.reading = this.read(body.getReader());
    }

    /** @param {ReadableStreamDefaultReader<Uint8Array>} reader */
    async read(reader) {
        const { value } = await reader.read().catch(() => ({ value: undefined }));

        this.reading = null;
        if (!value || value.length > this.bytes.length - this.length) return;
        this.bytes.set(value, this.length);
        this.length += value.length;
        this.reading = this.read(reader);
    }

    /** @type {(end: number) => Promise<boolean>} false if the reply breaks off before it */
    async reach(end) {
        while (this.length < end && this.reading) await this.reading;
        return this.length >= end;
    }
}
