// Boxes and brush strokes as the polygons that the API takes, in fractions of the photo.

/** @typedef {number[]} Point */

const rounded = (/** @type {number} */ at) => Math.round(Math.min(1, Math.max(0, at)) * 1e4) / 1e4;

/**
 * @param {Point} corner
 * @param {Point} opposite
 */
export const boxOutline = ([left, top], [right, bottom]) =>
  [
    [left, top],
    [right, top],
    [right, bottom],
    [left, bottom],
  ].map((point) => point.map(rounded));

/** @param {Point[]} polygon */
export function boundsOf(polygon) {
  const [xs, ys] = [0, 1].map((axis) => polygon.map((point) => point[axis]));
  const [left, top] = [Math.min(...xs), Math.min(...ys)];
  return { left, top, width: Math.max(...xs) - left, height: Math.max(...ys) - top };
}

/**
 * The path without the points that lie within `tolerance` of it.
 * @param {Point[]} path
 * @param {number} tolerance
 * @returns {Point[]}
 */
function simplified(path, tolerance) {
  if (path.length < 3) return path;
  const [[x0, y0], [x1, y1]] = [path[0], path[path.length - 1]];
  const [dx, dy] = [x1 - x0, y1 - y0];
  const distances = path.map(([x, y]) => {
    const along = Math.min(1, Math.max(0, ((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy || 1)));
    return Math.hypot(x - x0 - along * dx, y - y0 - along * dy);
  });
  const furthest = distances.indexOf(Math.max(...distances));
  if (distances[furthest] <= tolerance) return [path[0], path[path.length - 1]];
  return [
    ...simplified(path.slice(0, furthest + 1), tolerance),
    ...simplified(path.slice(furthest), tolerance).slice(1),
  ];
}

/**
 * Goes along one side of a stroke and back along the other. It winds around all that the brush covered, however often
 * the stroke crosses itself.
 * @param {Point[]} path
 * @param {number} radius A fraction of the photo's width.
 * @param {number} ratio The photo's width over its height.
 */
export function strokeOutline(path, radius, ratio) {
  const there = simplified(
    path.map(([x, y]) => [x, y / ratio]),
    radius / 5,
  );
  // A tap has no direction of its own.
  if (there.every((point) => String(point) === String(there[0])))
    there.splice(1, Infinity, [there[0][0] + 1e-4, there[0][1]]);
  const loop = [...there, ...there.slice(1, -1).reverse()];
  const heading = (/** @type {Point} */ from, /** @type {Point} */ to) => Math.atan2(to[1] - from[1], to[0] - from[0]);

  const outline = loop.flatMap((point, index) => {
    const arriving = heading(loop[(index || loop.length) - 1], point);
    const turn = (heading(point, loop[(index + 1) % loop.length]) - arriving + 2 * Math.PI) % (2 * Math.PI);
    const beside = (/** @type {number} */ turned) => [
      point[0] + radius * Math.sin(arriving + turned),
      point[1] - radius * Math.cos(arriving + turned),
    ];
    // The inside of a bend goes by the middle, or its loop would unwind part of the stroke.
    if (turn > Math.PI + 1e-6) return [beside(0), point, beside(turn)];
    const steps = Math.max(1, Math.ceil(turn / (Math.PI / 6)));
    return Array.from({ length: steps + 1 }, (_, step) => beside((turn * step) / steps));
  });
  return outline.map(([x, y]) => [rounded(x), rounded(y * ratio)]);
}
