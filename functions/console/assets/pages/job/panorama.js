// Looking around inside an equirectangular picture, with WebGL.

import { h } from "../../parts/dom.js";

/** One triangle that covers the canvas. */
const VERTEX_SHADER = `#version 300 es
out vec2 screen;
void main() {
  screen = vec2(gl_VertexID == 1 ? 3. : -1., gl_VertexID == 2 ? 3. : -1.);
  gl_Position = vec4(screen, 0., 1.);
}`;

const FRAGMENT_SHADER = `#version 300 es
precision highp float;
uniform sampler2D picture;
uniform vec2 halfView;
uniform float yaw, pitch;
in vec2 screen;
out vec4 colour;
const float PI = 3.14159265;
void main() {
  vec3 ray = normalize(vec3(screen * halfView, 1.));
  ray.yz = vec2(ray.y * cos(pitch) + ray.z * sin(pitch), ray.z * cos(pitch) - ray.y * sin(pitch));
  colour = texture(picture, vec2(.5 + (atan(ray.x, ray.z) + yaw) / (2. * PI), .5 - asin(clamp(ray.y, -1., 1.)) / PI));
}`;

const MAX_TEXTURE_WIDTH = 8192;

/** @type {Record<string, [yaw: number, pitch: number, zoom?: number] | undefined>} */
const KEYS = {
  ArrowLeft: [-0.1, 0],
  ArrowRight: [0.1, 0],
  ArrowUp: [0, 0.1],
  ArrowDown: [0, -0.1],
  "+": [0, 0, 0.9],
  "=": [0, 0, 0.9],
  "-": [0, 0, 1 / 0.9],
};

/**
 * @param {WebGL2RenderingContext} gl
 * @param {Blob} picture
 * @param {number} width
 */
async function prepare(gl, picture, width) {
  const resizeWidth = Math.min(width, MAX_TEXTURE_WIDTH, gl.getParameter(gl.MAX_TEXTURE_SIZE));
  const bitmap = await createImageBitmap(picture, { resizeWidth, resizeQuality: "high" });
  gl.bindTexture(gl.TEXTURE_2D, gl.createTexture());
  gl.texImage2D(gl.TEXTURE_2D, 0, gl.RGBA, gl.RGBA, gl.UNSIGNED_BYTE, bitmap);
  bitmap.close();
  // Mipmaps would draw a seam where the longitude wraps.
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_MIN_FILTER, gl.LINEAR);
  gl.texParameteri(gl.TEXTURE_2D, gl.TEXTURE_WRAP_T, gl.CLAMP_TO_EDGE);

  const program = gl.createProgram();
  for (const [type, source] of /** @type {const} */ ([
    [gl.VERTEX_SHADER, VERTEX_SHADER],
    [gl.FRAGMENT_SHADER, FRAGMENT_SHADER],
  ])) {
    const shader = /** @type {WebGLShader} */ (gl.createShader(type));
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  if (!gl.getProgramParameter(program, gl.LINK_STATUS)) throw new Error("This browser could not start the 360° view.");
  gl.useProgram(program);
  return program;
}

/**
 * @param {Blob} picture
 * @param {number} width The picture's, in pixels.
 */
export async function panorama(picture, width) {
  const label = "360° view. Drag or use the arrow keys to look around, and plus or minus to zoom.";
  const canvas = h("canvas", { class: "panorama", tabindex: 0, role: "application", "aria-label": label });
  const gl = canvas.getContext("webgl2", { antialias: false });
  if (!gl)
    throw new Error("The 360° view needs WebGL 2, which this browser does not offer. The flat view still works.");
  const program = await prepare(gl, picture, width);
  const uniform = (/** @type {string} */ name) => gl.getUniformLocation(program, name);

  // `halfWidth` is the tangent of half the horizontal field of view.
  let [yaw, pitch, halfWidth] = [0, 0, 1];
  const turn = (right = 0, up = 0, zoom = 1) => {
    yaw += right;
    pitch = Math.min(Math.PI / 2, Math.max(-Math.PI / 2, pitch + up));
    halfWidth = Math.min(1.8, Math.max(0.25, halfWidth * zoom));
    gl.viewport(0, 0, canvas.width, canvas.height);
    gl.uniform2f(uniform("halfView"), halfWidth, (halfWidth * canvas.height) / canvas.width);
    gl.uniform1f(uniform("yaw"), yaw);
    gl.uniform1f(uniform("pitch"), pitch);
    gl.drawArrays(gl.TRIANGLES, 0, 3);
  };

  new ResizeObserver(() => {
    canvas.width = Math.max(1, canvas.clientWidth * devicePixelRatio);
    canvas.height = Math.max(1, canvas.clientHeight * devicePixelRatio);
    turn();
  }).observe(canvas);

  let last = { x: 0, y: 0 };
  canvas.addEventListener("pointerdown", (event) => {
    canvas.setPointerCapture(event.pointerId);
    last = event;
  });
  canvas.addEventListener("pointermove", (event) => {
    if (!canvas.hasPointerCapture(event.pointerId) || !event.isPrimary) return;
    const radiansPerPixel = (2 * halfWidth) / canvas.clientWidth;
    turn((last.x - event.x) * radiansPerPixel, (event.y - last.y) * radiansPerPixel);
    last = event;
  });
  canvas.addEventListener("keydown", (event) => {
    const move = KEYS[event.key];
    if (!move || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    turn(...move);
  });
  return canvas;
}
