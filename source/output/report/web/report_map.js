// @ts-check
// The map's sheet: where the mesh lies on it, and its cells. On a screen they are on a canvas, under the SVG.

/**
 * @typedef {{name: string, low: number|null, high: number|null, bytes: string}} Field
 * @typedef {{time: number, cells: number, fields: Field[], shapes: string, box: number[], aspect: number,
 *            sampled: boolean, track?: number[][]}} Frame
 */
const DRY = 254, OFF_MESH = 255, METRES_PER_DEGREE = 6378206.4 * Math.PI / 180;

/** @type {(text: string) => Uint8Array} */
function decode(text) {
  const letters = atob(text), bytes = new Uint8Array(letters.length);
  for (let k = 0; k < bytes.length; ++k) bytes[k] = letters.charCodeAt(k);
  return bytes;
}

/**
 * Light on dark, and dark on light.
 * @type {(rgb: string) => string}
 */
const lineColourOn = (rgb) => Number(rgb.split(',')[1]) < 110 ? 'rgba(255,255,255,.5)' : 'rgba(0,0,0,.55)';

class Sheet {
  /** @param {Frame} frame @param {boolean} geographic @param {number[][]} track */
  constructor({box, aspect}, geographic, track) {
    [this.corner, this.extent] = [box.slice(0, 2), box.slice(2)];
    this.geographic = geographic;
    this.track = track;
    this.middle = this.corner.map((low, k) => low + this.extent[k] / 2);
    /** For each unit of x and of y, at the middle of the mesh. */
    this.metres = geographic ? [aspect * METRES_PER_DEGREE, METRES_PER_DEGREE] : [1, 1];
    this.showWhole();
  }

  showWhole() {
    this.centre = [...this.middle];
    this.zoom = 1;
  }

  /** Fits the sheet into so many pixels. @param {number} width @param {number} mostHeight */
  layOut(width, mostHeight) {
    const padding = 10, longestShape = 12, leastAcross = 100, below = 58;
    const [bottom, top] = [this.corner[1], this.corner[1] + this.extent[1]];
    const left = 40 + Math.max(24, widestLabel(mapTicks(1, bottom, top, mostHeight, this.geographic)));
    const room = [width - left - 16, mostHeight], lengths = this.extent.map((size, k) => size * this.metres[k]);
    const scale = Math.min(...lengths.map((length, k) => (room[k] - 2 * padding) / length));
    // A long channel is drawn wider than it is, by a round factor.
    this.stretch = lengths.map((length, k) =>
      lengths[1 - k] > longestShape * length ? roundStep(Math.max(0.6 * leastAcross / (scale * length), 1)) : 1);
    const drawn = lengths.map((length, k) => length * scale * this.stretch[k]);
    const shrink = this.shrinkForTrack(drawn, room);
    const size = drawn.map((pixels, k) =>
      Math.round(shrink < 1 ? room[k] : Math.min(Math.max(pixels + 2 * padding, [320, 150][k]), room[k])));
    this.wholeScale = drawn.map((pixels, k) => shrink * pixels / this.extent[k]);
    this.box = {left, top: 8, right: left + size[0], bottom: 8 + size[1]};
    this.size = [this.box.right + 16, this.box.bottom + below];
  }

  /**
   * The mesh shrinks, down to a third, until the storm's nearest approach is in view.
   * @type {(drawn: number[], room: number[]) => number}
   */
  shrinkForTrack(drawn, room) {
    let nearest = this.track.length > 1 ? Infinity : 0;
    for (let k = 1; k < this.track.length; ++k)
      for (let part = 0; part <= 1; part += 0.02) {
        const eye = between(this.track[k - 1], this.track[k], part);
        nearest = Math.min(nearest, Math.max(...eye.map((value, c) =>
          Math.abs(value - this.middle[c]) / this.extent[c] * drawn[c] / Math.min(room[c], 1.5 * drawn[c]))));
      }
    return Math.min(Math.max(0.45 / nearest, 1 / 3), 1);
  }

  /** Pixels for each unit of x and of y, which counts downwards. */
  get scale() { return [this.zoom * this.wholeScale[0], -this.zoom * this.wholeScale[1]]; }
  get boxMiddle() { return [(this.box.left + this.box.right) / 2, (this.box.top + this.box.bottom) / 2]; }

  /** @type {(point: number[]) => number[]} */
  toPixels(point) { return point.map((value, k) => this.boxMiddle[k] + (value - this.centre[k]) * this.scale[k]); }
  /** @type {(pixel: number[]) => number[]} */
  toPoint(pixel) { return pixel.map((value, k) => this.centre[k] + (value - this.boxMiddle[k]) / this.scale[k]); }

  /**
   * The same place, with the longitude that is nearest to the mesh.
   * @type {(point: number[]) => number[]}
   */
  nearMesh([x, y]) { return [this.geographic ? x - 360 * Math.round((x - this.middle[0]) / 360) : x, y]; }

  /** @param {number[]} pixels */
  moveBy(pixels) { this.centre = this.centre.map((value, k) => value - pixels[k] / this.scale[k]); }

  /** @param {number} factor @param {number[]} pixel which stays in place */
  zoomBy(factor, pixel = this.boxMiddle) {
    const point = this.toPoint(pixel);
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.05), 2000);
    this.moveBy(this.toPixels(point).map((value, k) => pixel[k] - value));
  }

  /** Draws the axes and the scale bar. Returns a layer for marks, which the frame clips. @param {SVGElement} svg */
  drawFrame(svg) {
    const {left, top, right, bottom} = this.box, size = [right - left, bottom - top];
    svg.replaceChildren();
    svg.setAttribute('viewBox', `0 0 ${this.size.join(' ')}`);
    const low = this.toPoint([left, bottom]), high = this.toPoint([right, top]);
    const ticks = /** @type {(0|1)[]} */ ([0, 1]).map((k) => mapTicks(k, low[k], high[k], size[k], this.geographic).map(
        ({value, label}) => ({value: this.toPixels([value, value])[k], label})));
    const titles = (this.geographic ? ['longitude', 'latitude'] : ['x [m]', 'y [m]']).map((title, k) =>
      this.stretch[k] > 1 ? `${title}, stretched ×${this.stretch[k]}` : title);
    // Zooming in adds decimals, which may take the title's place.
    if (widestLabel(ticks[1]) > left - 24) titles[1] = '';
    drawAxes(svg, this.box, ticks, titles, this.size[0]);
    const latitude = Math.min(Math.max(this.centre[1], -85), 85), isWide = this.geographic && high[1] - low[1] > 2;
    const metres = this.geographic ? METRES_PER_DEGREE * Math.cos(latitude * Math.PI / 180) : 1;
    const note = isWide ? ` at ${Math.abs(latitude).toFixed(0)}°${latitude < 0 ? 'S' : 'N'}` :
                          this.stretch[0] !== this.stretch[1] ? ' along x' : '';
    drawScaleBar(svg, this.box, metres / this.scale[0], note);
    addSvg(addSvg(svg, 'clipPath', {id: 'inside'}), 'rect', {x: left, y: top, width: size[0], height: size[1]});
    return addSvg(svg, 'g', {'clip-path': 'url(#inside)'});
  }

  /**
   * `colours` has one for each value of a byte, and `density` is the canvas's dots for each pixel.
   * @type {(canvas: HTMLCanvasElement, frame: Frame, field: Field, colours: string[], withMesh: boolean,
   *         density: number) => void}
   */
  drawCells(canvas, frame, field, colours, withMesh, density) {
    const {left, top, right, bottom} = this.box;
    // In parts of the sheet, so that the canvas follows the SVG when a narrow page shrinks it.
    /** @type {(pixels: number, k: number) => string} */
    const part = (pixels, k) => `${100 * pixels / this.size[k]}%`;
    Object.assign(canvas.style, {left: part(left, 0), width: part(right - left, 0)});
    Object.assign(canvas.style, {top: part(top, 1), height: part(bottom - top, 1)});
    canvas.width = Math.round(density * (right - left));
    canvas.height = Math.round(density * (bottom - top));
    const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
    pen.setTransform(density, 0, 0, density, -density * left, -density * top);
    // Without the mesh, the stroke closes the seams between cells.
    pen.lineWidth = withMesh ? 0.5 : 1;
    pen.lineJoin = 'bevel';
    const edges = withMesh ? colours.map(lineColourOn) : colours;
    this.forCells(frame, field, (byte, outline) => {
      pen.beginPath();
      for (let k = 0; k < outline.length; k += 2) pen.lineTo(outline[k], outline[k + 1]);
      pen.closePath();
      pen.fillStyle = colours[byte];
      pen.strokeStyle = edges[byte];
      pen.fill();
      pen.stroke();
    });
  }

  /**
   * The same as SVG, with a path for each colour. Chromium prints a canvas up to 2% off its size.
   * @type {(layer: Element, frame: Frame, field: Field, colours: string[], withMesh: boolean) => void}
   */
  printCells(layer, frame, field, colours, withMesh) {
    const paths = colours.map(() => '');
    this.forCells(frame, field, (byte, outline) => paths[byte] += `M${outline.map((at) => at.toFixed(2))}Z`);
    const cells = addSvg(layer, 'g', {id: 'cells', 'stroke-width': withMesh ? 0.5 : 1, 'stroke-linejoin': 'bevel'});
    paths.forEach((d, byte) => d &&
        addSvg(cells, 'path', {d, fill: colours[byte], stroke: withMesh ? lineColourOn(colours[byte]) : colours[byte]}));
  }

  /**
   * `outline` has the x and y of each corner, in pixels.
   * @type {(frame: Frame, field: Field, use: (byte: number, outline: number[]) => void) => void}
   */
  forCells(frame, field, use) {
    const corners = new Uint16Array(decode(frame.shapes).buffer), origin = this.toPixels(frame.box.slice(0, 2));
    const scales = this.scale.map((scale, k) => scale * frame.box[2 + k] / 65535), outline = Array(8).fill(0);
    decode(field.bytes).forEach((byte, i) => {
      if (byte === OFF_MESH) return;
      for (let k = 0; k < 8; ++k) outline[k] = origin[k % 2] + scales[k % 2] * corners[8 * i + k];
      use(byte, outline);
    });
  }
}
