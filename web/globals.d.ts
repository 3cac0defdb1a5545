// What the build supplies.

declare module 'worker-source' {
    const text: string;
    export default text;
}

declare const Fractal: typeof import('./script/fractal.js');

/** From offline.js and offline-encoder.js: data addresses, by path. */
declare var OFFLINE: Record<string, string>;
