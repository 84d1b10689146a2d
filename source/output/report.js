// @ts-check
// Draws the report's map. The address may choose what it opens with: report.html#field=speed&frame=3&mesh

/**
 * @typedef {{name: string, low: number|null, high: number|null, bytes: string}} Field
 * @typedef {{time: number, cells: number, fields: Field[], shapes: string, box: number[], aspect: number,
 *            sampled: boolean, track?: number[][]}} Frame
 */
const DRY = 254, OFF_MESH = 255;
const STOPS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/** @type {(id: string) => any} */
const element = (id) => document.getElementById(id);
/** @type {(text: string) => Uint8Array} */
const decode = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
/** @type {(value: number) => string} */
const short = (value) => String(Number(value.toPrecision(5)));

/** @type {(fraction: number) => string} */
function colour(fraction) {
  const at = Math.min(Math.max(fraction, 0), 0.9999) * (STOPS.length - 1), k = Math.floor(at);
  return `rgb(${STOPS[k].map((low, c) => Math.round(low + (at - k) * (STOPS[k + 1][c] - low)))})`;
}

/** @type {(frames: Frame[]) => void} */
function showMaps(frames) {
  frames.forEach((frame, k) => frame.shapes || (frames[k] = {...frames[k - 1], ...frame}));
  /** @type {HTMLCanvasElement} */
  const canvas = element('map');
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext('2d'));
  const [left, bottom, width, height] = frames[0].box, shape = height / (width * frames[0].aspect);
  canvas.width = 1240;
  canvas.height = Math.min(Math.max(1240 * shape, 120), 640);
  // A long channel is drawn wider than it is.
  const size = {x: Math.min(canvas.width, Math.max(canvas.height / shape, 120)), y: canvas.height};
  const view = {zoom: 1, x: (canvas.width - size.x) / 2, y: size.y};
  // A storm's fixes, as fractions of the box.
  const track = (frames[frames.length - 1].track ?? []).map(([x, y]) => [(x - left) / width, (y - bottom) / height]);
  if (track.length > 1) {
    // The map shrinks, down to a third, until the storm's nearest approach is on it.
    const reaches = track.slice(1).flatMap(([x, y], k) => Array.from({length: 50}, (_, i) => Math.max(
        Math.abs(x + (track[k][0] - x) * i / 50 - 0.5) * size.x / canvas.width,
        Math.abs(y + (track[k][1] - y) * i / 50 - 0.5))));
    view.zoom = Math.min(Math.max(0.45 / reaches.reduce((a, b) => Math.min(a, b)), 1 / 3), 1);
    Object.assign(view, {x: (canvas.width - view.zoom * size.x) / 2, y: (1 + view.zoom) * size.y / 2});
  }

  /** Each fix is an arrowhead that points to the next. */
  function drawTrack() {
    const fixes = track.map(([x, y]) => [view.x + view.zoom * size.x * x, view.y - view.zoom * size.y * y]);
    pen.beginPath();
    for (const [x, y] of fixes) pen.lineTo(x, y);
    fixes.slice(1).forEach(([toX, toY], k) => {
      const [x, y] = fixes[k], heading = Math.atan2(toY - y, toX - x);
      pen.moveTo(x - 10 * Math.cos(heading - 0.5), y - 10 * Math.sin(heading - 0.5));
      pen.lineTo(x, y);
      pen.lineTo(x - 10 * Math.cos(heading + 0.5), y - 10 * Math.sin(heading + 0.5));
    });
    for (const [strokeStyle, lineWidth] of [['white', 5], ['#d62728', 2.5]])
      Object.assign(pen, {strokeStyle, lineWidth}).stroke();
  }

  function draw() {
    const frame = frames[element('time').value], name = element('field').value;
    const all = frames.flatMap((f) => f.fields.filter((field) => field.name === name && field.low !== null));
    const low = Math.min(...all.map((f) => Number(f.low))), high = Math.max(...all.map((f) => Number(f.high)));
    const field = frame.fields.find((f) => f.name === name) ?? all[all.length - 1];
    const bytes = decode(field.bytes), corners = new Uint16Array(decode(frame.shapes).buffer);
    const sx = view.zoom * size.x / 65535, sy = view.zoom * size.y / 65535;
    const colours = Array.from({length: 255}, (_, b) => b === DRY ? '#d9cfb8' :
        colour((Number(field.low) + b / 253 * (Number(field.high) - Number(field.low)) - low) / (high - low || 1)));
    const withMesh = element('mesh').checked && !frame.sampled;
    pen.clearRect(0, 0, canvas.width, canvas.height);
    pen.lineWidth = withMesh ? 0.5 : 0.8;
    pen.lineJoin = 'bevel';
    bytes.forEach((byte, i) => {
      if (byte === OFF_MESH) return;
      pen.beginPath();
      for (let k = 8 * i; k < 8 * i + 8; k += 2) pen.lineTo(view.x + sx * corners[k], view.y - sy * corners[k + 1]);
      pen.closePath();
      pen.fillStyle = colours[byte];
      pen.strokeStyle = withMesh ? 'rgba(0,0,0,.55)' : colours[byte];
      pen.fill();
      pen.stroke();
    });
    drawTrack();
    element('low').textContent = all.length ? short(low) : '';
    element('high').textContent = all.length ? short(high) : '';
    element('clock').textContent = frame.time > 14400 ? `${short(frame.time / 3600)} h` : `${short(frame.time)} s`;
    element('hint').textContent = `${frame.cells} cells${frame.sampled ? ', sampled on a lattice' : ''}. ` +
        `Sand is dry${track.length ? ", and red is the storm's track" : ''}. Scroll to zoom, drag to move.`;
    canvas.dataset.drawn = name;
  }

  const wanted = new URLSearchParams(location.hash.slice(1));
  if (track.length && !wanted.has('field')) wanted.set('field', 'max_elevation');
  for (const name of new Set(frames.flatMap((frame) => frame.fields.map((field) => field.name))))
    element('field').add(new Option(name, name, false, name.split(' [')[0] === wanted.get('field')));
  element('time').max = frames.length - 1;
  element('time').value = wanted.get('frame') ?? frames.length - 1;
  element('mesh').checked = wanted.has('mesh');
  const scale = element('scale').getContext('2d');
  for (let x = 0; x < 256; ++x) {
    scale.fillStyle = colour(x / 255);
    scale.fillRect(x, 0, 1, 1);
  }
  for (const id of ['field', 'time', 'mesh']) element(id).oninput = draw;
  const pixels = () => canvas.width / canvas.clientWidth;
  canvas.onwheel = (event) => {
    event.preventDefault();
    const factor = event.deltaY < 0 ? 1.3 : 1 / 1.3, x = event.offsetX * pixels(), y = event.offsetY * pixels();
    Object.assign(view, {zoom: view.zoom * factor, x: x + (view.x - x) * factor, y: y + (view.y - y) * factor});
    draw();
  };
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    view.x += event.movementX * pixels();
    view.y += event.movementY * pixels();
    draw();
  };
  element('maps').hidden = false;
  draw();
}

/** @type {Frame[]} */
const stored = JSON.parse(element('frames').textContent);
if (stored.length > 0) showMaps(stored);
