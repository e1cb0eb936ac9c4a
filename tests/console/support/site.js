// A customer's own server: it receives webhooks, and holds a photo back until told.

import { once } from "node:events";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";

export async function startSite() {
  const received = [];
  let release;
  const photo = new Promise((resolve) => (release = resolve));
  const server = createServer(async (request, response) => {
    if (request.url === "/photo") return response.end(await photo);
    received.push({ id: request.headers["webhook-id"], body: await json(request) });
    response.end();
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    received,
    release,
    stop() {
      server.close();
      server.closeAllConnections();
    },
  };
}
