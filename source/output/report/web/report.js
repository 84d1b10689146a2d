// @ts-check
// Runs the report's map. The address may choose what it opens with: report.html#field=speed&frame=3&mesh

/**
 * @typedef {{geographic: boolean, failed: boolean, marks: Mark[], titles: Record<string, string>,
 *     startDate?: number}} Setting
 */

/** Of A4 or Letter paper within its margins, in pixels. */
const PRINT_WIDTH = 680;
/** @type {(frames: Frame[], setting: Setting) => void} */
function showMaps(frames, setting) {
  frames.forEach((frame, k) => frame.shapes || (frames[k] = {...frames[k - 1], track: undefined, ...frame}));
  const last = frames[frames.length - 1], track = last.track ?? [];
  const sheet = new Sheet(frames[0], setting.geographic, track);
  const titles = new Map(Object.entries(setting.titles));
  let isPrinting = false;

  /**
   * Colours the cells and draws the colour bar.
   * @type {(layer: Element, frame: Frame, name: string, width: number) => void}
   */
  function drawField(layer, frame, name, width) {
    const field = /** @type {Field} */ (frame.fields.find((own) => own.name === name));
    const scaled = (element('rescale').checked ? [frame] : frames)
        .flatMap((own) => own.fields).filter((own) => own.name === name && own.low !== null);
    const [unit, size] = name === 'arrival_time [s]' ? timeUnit(last.time) : ['', 1];
    const [low, high] = [Number(field.low) / size, Number(field.high) / size];
    const ends = scaled.flatMap((own) => [Number(own.low) / size, Number(own.high) / size]);
    const ticks = ends.length ? colourTicks(Math.min(...ends), Math.max(...ends)) : colourTicks(0, 1);
    const from = ticks[0].value, range = ticks[ticks.length - 1].value - from;
    const colours = Array.from({length: 255}, (_, byte) =>
      byte === DRY ? 'rgb(217,207,184)' : colour((low + byte / 253 * (high - low) - from) / range));
    const withMesh = element('edges').checked && !frame.sampled;
    element('map').hidden = isPrinting;
    if (isPrinting) sheet.printCells(layer, frame, field, colours, withMesh);
    else sheet.drawCells(element('map'), frame, field, colours, withMesh, Math.min(devicePixelRatio, 3));
    drawColourBar(element('colourbar'), ticks, width);
    element('colours').hidden = scaled.length === 0;
    element('quantity').textContent = titles.get(name) ?? name;
    const brackets = unit ? `[${unit}]` : (name.match(/\[.*/)?.[0] ?? '').replace('m2', 'm²');
    element('unit').textContent = titles.has(name) ? `${titles.get(name)} ${brackets}` : name;
    element('key-dry').hidden = !decode(field.bytes).includes(DRY);
  }

  /** Returns a sentence if names are left out. @param {Element} layer */
  function drawOverlay(layer) {
    const marks = element('marks').checked ? setting.marks : [];
    if (track.length > 1) drawTrack(layer, track.map((eye) => sheet.toPixels(eye)), sheet.box);
    const placed = marks.map(({point, end, line, ...rest}) => ({
      ...rest, point: sheet.toPixels(end ? point : sheet.nearMesh(point)), end: end && sheet.toPixels(end),
      line: line?.map((corner) => sheet.toPixels(sheet.nearMesh(corner)))}));
    const {inView, named} = drawMarks(layer, placed, sheet.box);
    element('key-track').hidden = track.length < 2;
    for (const kind of ['gauge', 'section', 'survey', 'structure'])
      element(`key-${kind}`).hidden = !marks.some((mark) => mark.kind === kind);
    return named === inView ? '' :
        ` ${named} of ${inView} marks have room for a name${isPrinting ? '' : '; zoom in or point at the others'}.`;
  }

  function draw() {
    const name = element('field').value, time = frames[element('time').value].time;
    // Maxima come with a run's last frame alone, on that frame's mesh.
    const holders = frames.filter((frame) => frame.fields.some((field) => field.name === name));
    const frame = holders.find((own) => own.time >= time) ?? holders[holders.length - 1];
    const width = isPrinting ? PRINT_WIDTH : Math.max(element('maps').clientWidth, 240);
    sheet.layOut(width, isPrinting ? 520 : 560);
    element('sheet').style.width = `${sheet.size[0]}px`;
    element('sheet').classList.toggle('zoomed', sheet.zoom !== 1);
    const layer = sheet.drawFrame(element('overlay'));
    drawField(layer, frame, name, width);
    const note = drawOverlay(layer), isOverTime = titles.has(name) && /^(max|arrival)_/.test(name);
    element('time').disabled = holders.length === 1;
    element('edges').disabled = frame.sampled;
    element('clock').textContent = (isOverTime ? 'up to ' : 'at ') +
        clockText(frame.time, frames[0].time, last.time, setting.startDate);
    element('hint').textContent =
        `${frame.cells.toLocaleString('en')} cells${frame.sampled ? ', drawn coarser than they are' : ''}.${note}`;
    element('map').dataset.drawn = name;
  }

  const wanted = new URLSearchParams(location.hash.slice(1));
  if (track.length && !wanted.has('field')) wanted.set('field', 'max_elevation');
  /** @type {(name: string) => boolean} */
  const isWanted = (name) => name.split(' [')[0] === wanted.get('field');
  for (const name of new Set(frames.flatMap((frame) => frame.fields.map((field) => field.name))))
    element('field').add(new Option(titles.get(name) ?? name, name, false, isWanted(name)));
  element('time').max = frames.length - 1;
  element('time').value = wanted.get('frame') ?? frames.length - 1;
  element('edges').checked = wanted.has('mesh');
  element('marks').checked = true;
  element('marks').parentElement.hidden = setting.marks.length === 0;
  element('rescale').checked = setting.failed;
  for (const id of ['field', 'time', 'edges', 'marks', 'rescale']) element(id).oninput = draw;
  listenForMoves(sheet, draw);
  addEventListener('resize', () => isPrinting || draw());
  for (const event of ['beforeprint', 'afterprint'])
    addEventListener(event, () => {
      isPrinting = event === 'beforeprint';
      draw();
    });
  element('maps').hidden = false;
  draw();
  // The map may have brought in a scroll bar, which narrows the page.
  if (sheet.size[0] > element('maps').clientWidth) draw();
}

/** @type {(sheet: Sheet, draw: () => void) => void} */
function listenForMoves(sheet, draw) {
  /** @type {HTMLElement} */
  const surface = element('sheet');
  const buttons = {closer: () => sheet.zoomBy(2), farther: () => sheet.zoomBy(0.5), whole: () => sheet.showWhole()};
  for (const [id, act] of Object.entries(buttons))
    element(id).onclick = () => {
      act();
      draw();
    };
  surface.onwheel = (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const {left, top} = surface.getBoundingClientRect();
    sheet.zoomBy(1.3 ** Math.min(Math.max(-event.deltaY / 30, -1), 1), [event.clientX - left, event.clientY - top]);
    draw();
  };
  let held = [0, 0];
  surface.onpointerdown = (event) => {
    held = [event.clientX, event.clientY];
    if (event.button === 0 && (event.pointerType === 'mouse' || sheet.zoom !== 1))
      surface.setPointerCapture(event.pointerId);
  };
  surface.onpointermove = (event) => {
    if (!surface.hasPointerCapture(event.pointerId) || !event.isPrimary) return;
    sheet.moveBy([event.clientX - held[0], event.clientY - held[1]]);
    held = [event.clientX, event.clientY];
    draw();
  };
}

/** On paper a table cannot scroll, so a wide one shrinks. Print's letters are smaller by the ratio in report.css. */
function fitTablesToPaper() {
  const printedLetters = 12.5 / 15;
  for (const table of document.querySelectorAll('table')) {
    table.style.width = 'min-content';
    const zoom = Math.min(0.98 * PRINT_WIDTH / (printedLetters * table.offsetWidth), 1);
    table.style.setProperty('--print-zoom', String(zoom));
    table.style.width = '';
  }
}

fitTablesToPaper();
/** @type {Frame[]} */
const stored = JSON.parse(element('frames').textContent);
if (stored.length > 0) showMaps(stored, JSON.parse(element('setting').textContent));
