// The least that a client of the Lambda Runtime API can be.

import { Agent, request } from "node:http";

/** @typedef {import("aws-lambda").APIGatewayProxyEventV2} Event */

const agent = new Agent({ keepAlive: true });
const [host, port] = String(process.env.AWS_LAMBDA_RUNTIME_API).split(":");

/**
 * @param {string} path
 * @param {string} [body]
 * @returns {Promise<{headers: import("node:http").IncomingHttpHeaders, text: string}>}
 */
function call(path, body) {
  const options = { agent, host, port, method: body ? "POST" : "GET", path: `/2018-06-01/runtime/invocation/${path}` };
  return new Promise((resolve, reject) => {
    const sent = request(options, (response) => {
      let text = "";
      response.setEncoding("utf8").on("data", (chunk) => (text += chunk));
      response.on("end", () => resolve({ headers: response.headers, text }));
    });
    sent.on("error", reject).end(body);
  });
}

/** @param {(event: Event, deadline: number) => Promise<object>} handler */
export async function run(handler) {
  for (;;) {
    const { headers, text } = await call("next");
    const response = await handler(JSON.parse(text), Number(headers["lambda-runtime-deadline-ms"]));
    await call(`${headers["lambda-runtime-aws-request-id"]}/response`, JSON.stringify(response));
  }
}
