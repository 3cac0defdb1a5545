// What the build supplies.

declare module 'worker-source' {
    const text: string;
    export default text;
}

declare const Fractal: typeof import('./script/fractal.js');

/** From offline.js: data addresses, by file name. */
declare const OFFLINE: Record<string, string>;
