// @ts-check
// What lies over the map: marks, their names and a storm's track. Places are in pixels.

/** @typedef {{name: string, kind: string, point: number[], end?: number[], line?: number[][]}} Mark */

const LINE_HEIGHT = 14, LABEL_PADDING = 3, GAUGE_RADIUS = 4;
/** Once there are LEAST_NAMED names, they may hide this part of the map and no more. */
const MOST_COVER = 0.14, LEAST_NAMED = 15;
/** Keeps a map with thousands of gauges quick to move. */
const MOST_TRIED = 300;
/** Where a label is tried, in order. */
const DIRECTIONS = [[1, 0], [-1, 0], [0, -1], [0, 1], [1, -1], [1, 1], [-1, -1], [-1, 1]];

/** @type {(a: Box, b: Box) => boolean} */
const overlaps = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
/** @type {(a: Box, b: Box) => boolean} */
const isWithin = (a, b) => a.left >= b.left && a.right <= b.right && a.top >= b.top && a.bottom <= b.bottom;
/** @type {(box: Box, by: number) => Box} */
const widened = (box, by) => ({left: box.left - by, top: box.top - by, right: box.right + by, bottom: box.bottom + by});
/** @type {(point: number[], reach: number) => Box} */
const around = ([x, y], reach) => ({left: x - reach, top: y - reach, right: x + reach, bottom: y + reach});
/** @type {(a: number[], b: number[], part: number) => number[]} */
const between = (a, b, part) => a.map((value, k) => value + part * (b[k] - value));

/**
 * Broken at blanks, and inside a word only if it is too long.
 * @type {(text: string, room: number) => string[]}
 */
function wrapped(text, room) {
  const lines = [];
  let line = '';
  for (const word of text.split(' ')) {
    if (line && textWidth(`${line} ${word}`) > room) {
      lines.push(line);
      line = '';
    }
    if (line) line += ' ';
    for (const letter of word.match(/\P{M}\p{M}*/gu) ?? []) {
      if (line && textWidth(line + letter) > room) {
        lines.push(line);
        line = '';
      }
      line += letter;
    }
  }
  return [...lines, line];
}

/**
 * Points along the part of a line that is in the box.
 * @type {(from: number[], to: number[], box: Box) => number[][]}
 */
function pointsInView(from, to, box) {
  let first = 0, last = 1;
  [[box.left, box.right], [box.top, box.bottom]].forEach((sides, k) => {
    const parts = sides.map((side) => (side - from[k]) / (to[k] - from[k] || 1e-9));
    [first, last] = [Math.max(first, Math.min(...parts)), Math.min(last, Math.max(...parts))];
  });
  if (first > last) return [];
  const steps = 2 * Math.ceil((last - first) * Math.hypot(to[0] - from[0], to[1] - from[1]) / 12 + 1e-9);
  return Array.from({length: steps + 1}, (_, i) => between(from, to, first + (last - first) * i / steps));
}

/** @type {(tip: number[], heading: number, size: number) => string} */
function arrowhead([x, y], heading, size) {
  const [one, other] =
      [-0.5, 0.5].map((turn) => [x - size * Math.cos(heading + turn), y - size * Math.sin(heading + turn)]);
  return `M${one}L${[x, y]}L${other}`;
}

/**
 * With a white edge, which shows on any colour.
 * @type {(parent: Element, kind: string, d: string) => Element}
 */
function drawLine(parent, kind, d) {
  addSvg(parent, 'path', {class: 'halo', d});
  return addSvg(parent, 'path', {class: kind, d});
}

/**
 * Each leg has an arrowhead in the middle of what is in view of it.
 * @type {(parent: Element, fixes: number[][], box: Box) => void}
 */
function drawTrack(parent, fixes, box) {
  const heads = fixes.slice(1).map(([x, y], k) => {
    const points = pointsInView(fixes[k], [x, y], box), heading = Math.atan2(y - fixes[k][1], x - fixes[k][0]);
    return points.length ? arrowhead(points[points.length >> 1], heading, 10) : '';
  });
  drawLine(parent, 'track', `M${fixes.join('L')}${heads.join('')}`);
}

/**
 * A gauge is a circle, a flood mark a triangle, and a structure a square.
 * @type {(parent: Element, kind: string, point: number[]) => Element}
 */
function drawDot(parent, kind, [x, y]) {
  const r = GAUGE_RADIUS;
  if (kind === 'gauge') return addSvg(parent, 'circle', {class: kind, cx: x, cy: y, r});
  if (kind === 'survey') return addSvg(parent, 'path', {class: kind, d: `M${x} ${y - r}l${r} ${2 * r}h${-2 * r}z`});
  return addSvg(parent, 'rect', {class: 'inflow', x: x - r, y: y - r, width: 2 * r, height: 2 * r});
}

/**
 * Returns the points to which its name may be tied, and the boxes that it takes up; none if it is out of view.
 * @type {(parent: Element, mark: Mark, box: Box) => {anchors: number[][], taken: Box[]}}
 */
function drawMark(parent, {name, kind, point, end, line}, box) {
  const course = end ? [point, end] : line;
  const points = course ? course.slice(1).flatMap((to, k) => pointsInView(course[k], to, box)) :
      overlaps(around(point, 0.5), box) ? [point] : [];
  if (points.length === 0) return {anchors: [], taken: []};
  if (!course) {
    addSvg(drawDot(parent, kind, point), 'title', {}, name);
    return {anchors: points, taken: [around(point, GAUGE_RADIUS + 1)]};
  }
  if (!end) {
    addSvg(drawLine(parent, kind, `M${course.join('L')}`), 'title', {}, name);
    const anchors = [0.5, 0.25, 0.75].map((part) => points[Math.floor(part * points.length)]);
    return {anchors, taken: points.map((at) => around(at, 4))};
  }
  // Discharge is positive from the line's left to its right.
  const middle = points[points.length >> 1], heading = Math.atan2(end[1] - point[1], end[0] - point[0]) + Math.PI / 2;
  const tip = [middle[0] + 12 * Math.cos(heading), middle[1] + 12 * Math.sin(heading)];
  const d = `M${point}L${end}M${middle}L${tip}${arrowhead(tip, heading, 6)}`;
  addSvg(drawLine(parent, kind, d), 'title', {}, name);
  return {anchors: [points[points.length - 1], points[0], middle], taken: [...points, tip].map((at) => around(at, 4))};
}

/**
 * The nearest place for a label that is clear of what is `taken`. A label that is not beside its mark alone gets a
 * leader, which crosses no label and none of the other `gauges`.
 * @type {(anchors: number[][], size: number[], box: Box, taken: Box[], labels: Box[], gauges: Box[]) =>
 *        {place: Box, leader: number[][]}|undefined}
 */
function findPlace(anchors, size, box, taken, labels, gauges) {
  const touching = GAUGE_RADIUS + 3, lows = [box.left, box.top], highs = [box.right, box.bottom];
  // A leader cannot avoid the gauges that its own one overlaps.
  const obstacles = [...labels, ...gauges.filter((other) => !overlaps(around(anchors[0], GAUGE_RADIUS + 2), other))];
  for (const gap of [touching, 22, 40])
    for (const anchor of anchors)
      for (const direction of DIRECTIONS) {
        const near = anchor.map((value, k) => value + direction[k] * gap * (direction.includes(0) ? 1 : 0.8));
        // Straight beside, above or below its mark, a label slides along to stay in the frame.
        const [left, top] = near.map((value, k) => direction[k] ? value + (direction[k] - 1) * size[k] / 2 :
            Math.max(Math.min(value - size[k] / 2, highs[k] - size[k]), lows[k]));
        const place = {left, top, right: left + size[0], bottom: top + size[1]};
        if (!isWithin(place, widened(box, 0.01)) || taken.some((other) => overlaps(place, other))) continue;
        if (gap === touching && gauges.some((other) => overlaps(widened(place, touching), other))) continue;
        const leader = gap === touching ? [] : pointsInView(between(anchor, near, GAUGE_RADIUS / gap), near, box);
        if (!leader.some((at) => obstacles.some((other) => overlaps(around(at, 2), other)))) return {place, leader};
      }
  return undefined;
}

/** @type {(parent: Element, lines: string[], place: Box) => void} */
function drawLabel(parent, lines, {left, top, right, bottom}) {
  const label = addSvg(parent, 'g', {class: 'label'});
  addSvg(label, 'rect', {x: left, y: top, width: right - left, height: bottom - top, rx: 2});
  lines.forEach((line, k) => addSvg(label, 'text', {x: left + LABEL_PADDING, y: top + 12 + k * LINE_HEIGHT}, line));
}

/**
 * Names that find no room are left out. Returns how many marks are in view, and how many of them are named.
 * @type {(parent: Element, marks: Mark[], box: Box) => {inView: number, named: number}}
 */
function drawMarks(parent, marks, box) {
  const beneath = addSvg(parent, 'g'), leaders = addSvg(parent, 'g');
  const [width, height] = [box.right - box.left, box.bottom - box.top];
  const shown = marks.map((mark) => ({...mark, ...drawMark(mark.line ? beneath : parent, mark, box)}))
      .filter((mark) => mark.anchors.length);
  const sections = shown.filter((mark) => mark.end || mark.line).flatMap((mark) => mark.taken);
  const taken = shown.filter((mark) => !mark.end && !mark.line).flatMap((mark) => mark.taken), gauges = [...taken];
  const named = shown.filter((mark) => mark.name);
  /** @type {Box[]} */
  const labels = [];

  /** Tries narrower lines, and at last lets the name lie across a line. @param {typeof shown[0]} mark */
  function fitName(mark) {
    const others = gauges.filter((other) => other !== mark.taken[0]);
    for (const avoided of sections.length ? [[...taken, ...sections], taken] : [taken])
      for (const room of textWidth(mark.name) > 120 ? [190, 120] : [120]) {
        const lines = wrapped(mark.name, Math.min(room, 0.6 * width));
        const size = [Math.max(...lines.map(textWidth)) + 2 * LABEL_PADDING, lines.length * LINE_HEIGHT + 2];
        const found = findPlace(mark.anchors, size, widened(box, -2), avoided, labels, others);
        if (found) return {...found, lines, area: size[0] * size[1]};
      }
    return undefined;
  }

  let cover = 0;
  for (const mark of named.slice(0, MOST_TRIED)) {
    if (cover > MOST_COVER * width * height && labels.length >= LEAST_NAMED) break;
    const found = fitName(mark);
    if (!found) continue;
    const {place, leader, lines, area} = found;
    cover += area;
    labels.push(place);
    taken.push(widened(place, 2), ...leader.map((at) => around(at, 2)));
    for (const kind of leader.length ? ['leader-halo', 'rule'] : [])
      addSvg(leaders, 'path', {class: kind, d: `M${leader[0]}L${leader[leader.length - 1]}`});
    drawLabel(parent, lines, place);
  }
  return {inView: named.length, named: labels.length};
}
