// Requests as curl commands for a POSIX shell. The key is never in them.

/** @param {string} text */
const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;

/**
 * @param {{ method: string, path: string, needsKey?: boolean, idempotencyKey?: string, body?: unknown }} request
 */
export function curl({ method, path, needsKey = true, idempotencyKey, body }) {
  const lines = [
    `curl ${method === (body ? "POST" : "GET") ? "" : `-X ${method} `}${quoted(location.origin + path)}`,
    needsKey && '-H "Authorization: Bearer $RESTAGE_API_KEY"',
    idempotencyKey && `-H ${quoted(`Idempotency-Key: ${idempotencyKey}`)}`,
    body && "-H 'Content-Type: application/json'",
    body && `-d ${quoted(JSON.stringify(body, null, 2).replaceAll("\n", "\n  "))}`,
  ];
  return lines.filter(Boolean).join(" \\\n  ");
}
