// Test photos, drawn on a canvas.

/** A dim room as a JPEG. With `noisyPng` it is a PNG of grain, which takes over three bytes a pixel. */
export async function drawPhoto(page, { width = 480, height = 320, noisyPng = false } = {}) {
  const url = await page.evaluate(
    ({ width, height, noisyPng }) => {
      const canvas = Object.assign(document.createElement("canvas"), { width, height });
      const pen = canvas.getContext("2d", { willReadFrequently: true });
      const shapes = [
        ["#6f665a", 0, 0, 1, 0.7],
        ["#3d2c1e", 0, 0.7, 1, 0.3],
        ["#cfdcea", 0.15, 0.15, 0.25, 0.4],
        ["#2c3b34", 0.5, 0.5, 0.35, 0.28],
      ];
      for (const [colour, x, y, w, h] of shapes) {
        pen.fillStyle = colour;
        pen.fillRect(x * width, y * height, w * width, h * height);
      }
      if (!noisyPng) return canvas.toDataURL("image/jpeg");
      const pixels = pen.getImageData(0, 0, width, height);
      for (let index = 0, seed = 1; index < pixels.data.length; index++) {
        seed = (seed * 48271) % 2147483647;
        if (index % 4 < 3) pixels.data[index] += seed % 128;
      }
      pen.putImageData(pixels, 0, 0);
      return canvas.toDataURL("image/png");
    },
    { width, height, noisyPng },
  );
  return Buffer.from(url.split(",")[1], "base64");
}
