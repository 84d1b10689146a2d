// @ts-check
// The map's numbers: round ticks, times, the axes, the scale bar and the colour bar.

/** @typedef {{left: number, top: number, right: number, bottom: number}} Box */
/** @typedef {{value: number, label: string}} Tick */

const FONT = '12px Helvetica, Arial, sans-serif';
const STOPS = [[68, 1, 84], [59, 82, 139], [33, 145, 140], [94, 201, 98], [253, 231, 37]];

/** @type {(id: string) => any} */
const element = (id) => document.getElementById(id);

/** @type {(parent: Element, name: string, attributes?: object, text?: string) => Element} */
function addSvg(parent, name, attributes = {}, text = '') {
  const node = parent.appendChild(document.createElementNS('http://www.w3.org/2000/svg', name));
  for (const [key, value] of Object.entries(attributes))
    node.setAttribute(key, typeof value === 'number' ? String(Number(value.toFixed(2))) : value);
  node.textContent = text;
  return node;
}

const ruler = /** @type {CanvasRenderingContext2D} */ (document.createElement('canvas').getContext('2d'));
ruler.font = FONT;
/** @type {(text: string) => number} */
const textWidth = (text) => ruler.measureText(text).width;
/** @type {(ticks: Tick[]) => number} */
const widestLabel = (ticks) => Math.max(0, ...ticks.map((tick) => textWidth(tick.label)));

/** @type {(value: number, digits?: number) => string} */
function rounded(value, digits = 3) {
  const near = Number(value.toPrecision(digits)) + 0, size = Math.abs(near);
  return size >= 1e9 || (size > 0 && size < 1e-4) ? near.toExponential() :
                                                    near.toLocaleString('en', {maximumSignificantDigits: digits});
}

/**
 * The least of 1, 2 and 5 times a power of ten that is not below `least`.
 * @type {(least: number) => number}
 */
function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least));
  return decade * ([1, 2, 5].find((multiple) => multiple * decade >= least) ?? 10);
}

/**
 * All with the same decimals, and in full unless huge or tiny.
 * @type {(low: number, high: number, step: number) => Tick[]}
 */
function ticksAt(low, high, step) {
  const first = Math.ceil(low / step - 1e-6), largest = Math.max(Math.abs(low), Math.abs(high));
  const decimals = Math.max(0, -Math.floor(Math.log10(step) + 1e-9));
  return Array.from({length: Math.min(Math.floor(high / step + 1e-6) - first + 1, 100)}, (_, k) => {
    const value = (first + k) * step, isPlain = largest < 1e9 && largest >= 1e-4;
    if (isPlain) return {value, label: value.toFixed(decimals)};
    return {value, label: value ? Number(value.toPrecision(12)).toExponential() : '0'};
  });
}

/**
 * The same choice as time_unit() makes for the plots.
 * @type {(end: number) => [string, number]}
 */
const timeUnit = (end) =>
  end <= 600 ? ['s', 1] : end <= 10800 ? ['min', 60] : end <= 345600 ? ['h', 3600] : ['days', 86400];

/** @type {(time: number, start: number, end: number, startDate?: number) => string} */
function clockText(time, start, end, startDate) {
  const [unit, seconds] = timeUnit(end), extraDigits = Math.floor(Math.log10(end / (end - start) || 1));
  const elapsed = `t = ${rounded(time / seconds, 4 + Math.min(extraDigits, 6))} ${unit}`;
  if (startDate === undefined) return elapsed;
  const grain = end - start > 3600 ? 60 : 1, date = new Date(1000 * grain * Math.round((startDate + time) / grain));
  return `${date.toISOString().slice(0, grain > 1 ? 16 : 19).replace('T', ' ')} UTC (${elapsed})`;
}

/**
 * Ticks for a side of the map that is `pixels` long, as close as their labels allow.
 * @type {(axis: 0|1, low: number, high: number, pixels: number, geographic: boolean) => Tick[]}
 */
function mapTicks(axis, low, high, pixels, geographic) {
  /** @type {(tick: Tick) => Tick} */
  const inDegrees = ({value, label}) => {
    const angle = axis ? value : value - 360 * Math.round(value / 360), decimals = label.split('.')[1]?.length ?? 0;
    const side = angle % 180 === 0 ? '' : ['EW', 'NS'][axis][Number(angle < 0)];
    return {value, label: `${Math.abs(angle).toFixed(decimals)}°${side}`};
  };
  const leastPitch = axis || pixels < 400 ? 36 : 56;
  const step = roundStep((high - low) * leastPitch / pixels);
  let ticks = ticksAt(low, high, step);
  if (geographic) ticks = ticks.filter(({value}) => !axis || Math.abs(value) <= 90).map(inDegrees);
  const stride = axis ? 1 : Math.ceil((widestLabel(ticks) + 8) / (step / (high - low) * pixels));
  return ticks.filter(({value}) => Math.round(value / step) % stride === 0);
}

/**
 * Ticks have their places in pixels as values.
 * @type {(svg: Element, box: Box, ticks: Tick[][], titles: string[], width: number) => void}
 */
function drawAxes(svg, box, [xTicks, yTicks], [xTitle, yTitle], width) {
  const {left, top, right, bottom} = box;
  addSvg(svg, 'rect', {id: 'border', class: 'rule', x: left, y: top, width: right - left, height: bottom - top});
  for (const {value, label} of xTicks) {
    addSvg(svg, 'path', {class: 'rule', d: `M${value} ${bottom}v5`});
    if (value + textWidth(label) / 2 <= width)
      addSvg(svg, 'text', {class: 'x-tick', x: value, y: bottom + 18, 'text-anchor': 'middle'}, label);
  }
  for (const {value, label} of yTicks) {
    addSvg(svg, 'path', {class: 'rule', d: `M${left} ${value}h-5`});
    addSvg(svg, 'text', {class: 'y-tick', x: left - 8, y: value + 4, 'text-anchor': 'end'}, label);
  }
  addSvg(svg, 'text', {x: (left + right) / 2, y: bottom + 36, 'text-anchor': 'middle'}, xTitle);
  addSvg(svg, 'text', {x: -(top + bottom) / 2, y: 12, 'text-anchor': 'middle', transform: 'rotate(-90)'}, yTitle);
}

/**
 * Below the frame, so that it hides nothing.
 * @type {(svg: Element, box: Box, metresPerPixel: number, note: string) => void}
 */
function drawScaleBar(svg, box, metresPerPixel, note) {
  const metres = roundStep(metresPerPixel * Math.min((box.right - box.left) / 7, 70)), pixels = metres / metresPerPixel;
  const bar = addSvg(svg, 'g', {id: 'scalebar', transform: `translate(${box.left} ${box.bottom + 44})`});
  addSvg(bar, 'rect', {class: 'rule', width: pixels, height: 5});
  addSvg(bar, 'rect', {width: pixels / 2, height: 5});
  const length = metres >= 1000 ? `${rounded(metres / 1000)} km` : `${rounded(metres)} m`;
  addSvg(bar, 'text', {x: pixels + 6, y: 7}, length + note);
}

/** @type {(fraction: number) => string} */
function colour(fraction) {
  const at = Math.min(Math.max(fraction || 0, 0), 0.9999) * (STOPS.length - 1), k = Math.floor(at);
  return `rgb(${STOPS[k].map((low, c) => Math.round(low + (at - k) * (STOPS[k + 1][c] - low)))})`;
}

/**
 * Round ticks from at most `low` to at least `high`.
 * @type {(low: number, high: number) => Tick[]}
 */
function colourTicks(low, high) {
  if (high - low <= Math.max(1e-9 * Math.abs(high), 1e-30)) {
    // One value, but for round-off.
    const margin = Math.abs(high) > 1e-30 ? 0.01 * Math.abs(high) : 1;
    [low, high] = [low === 0 ? 0 : low - margin, high + margin];
  }
  const step = roundStep((high - low) / 10), slack = 1e-3;
  return ticksAt(step * Math.floor(low / step + slack), step * Math.ceil(high / step - slack), step);
}

/** @type {(svg: Element, ticks: Tick[], room: number) => void} */
function drawColourBar(svg, ticks, room) {
  const width = Math.min(room, 520), margin = widestLabel(ticks) / 2 + 2, length = width - 2 * margin;
  svg.replaceChildren();
  svg.setAttribute('viewBox', `0 0 ${width} 38`);
  svg.setAttribute('width', String(width));
  const ramp = addSvg(svg, 'linearGradient', {id: 'ramp'});
  STOPS.forEach((stop, k) => addSvg(ramp, 'stop', {offset: k / (STOPS.length - 1), 'stop-color': `rgb(${stop})`}));
  addSvg(svg, 'rect', {x: margin, y: 1, width: length, height: 12, fill: 'url(#ramp)', stroke: '#444'});
  const pitch = length / (ticks.length - 1), step = ticks[1].value - ticks[0].value;
  const stride = Math.ceil((2 * margin + 6) / pitch);
  ticks.forEach(({value, label}, k) => {
    const x = margin + k * pitch;
    addSvg(svg, 'path', {class: 'rule', d: `M${x} 13v4`});
    if (Math.round(value / step) % stride === 0)
      addSvg(svg, 'text', {class: 'colour-tick', x, y: 29, 'text-anchor': 'middle'}, label);
  });
}
