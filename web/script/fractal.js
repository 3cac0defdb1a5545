// What a page gets from <script src="fractal.js">: working images, and the object Fractal.
// Part of fractal, under the GNU LGPL, version 2.1 or later. See the file LICENSE.

import { watchImages } from './images.js';

export { FractalError } from './decoder.js';
export { download, RemoteFile } from './file.js';
export { open, settings } from './picture.js';
export { toPNG } from './png.js';

watchImages();
