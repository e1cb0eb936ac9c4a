// The service's OpenAPI document, fetched once.

/**
 * @typedef {object} Schema
 * @property {string} [$ref]
 * @property {string | string[]} [type]
 * @property {string} [format]
 * @property {string} [description]
 * @property {string[]} [enum]
 * @property {Schema[]} [anyOf]
 * @property {Schema} [items]
 * @property {Record<string, Schema>} [properties]
 * @property {string[]} [required]
 * @property {number} [minimum]
 * @property {number} [maximum]
 * @property {number} [maxLength]
 * @property {number} [maxItems]
 * @property {unknown} [default]
 */

/** @typedef {Record<string, { schema: Schema }>} Content */

/**
 * @typedef {object} Operation
 * @property {string} [operationId]
 * @property {string} summary
 * @property {string} [description]
 * @property {string[]} [tags]
 * @property {Record<string, string[]>[]} [security]
 * @property {{ name: string, in: string, required?: boolean, description?: string, schema: Schema }[]} [parameters]
 * @property {{ required: boolean, content: Content }} [requestBody]
 * @property {Record<string, { description: string, content?: Content }>} responses
 */

/**
 * @typedef {object} Spec
 * @property {{ description: string }} info
 * @property {Record<string, Record<string, Operation>>} paths
 * @property {Record<string, { post: Operation }>} webhooks
 * @property {{ schemas: Record<string, Schema> }} components
 */

/** @type {Spec | undefined} */
let fetched;

export async function loadSpec() {
  if (fetched) return fetched;
  const response = await fetch("/openapi.json");
  if (!response.ok) throw new Error(`/openapi.json answered with status ${response.status}.`);
  return (fetched = /** @type {Spec} */ (await response.json()));
}

/**
 * @param {Spec} spec
 * @param {string} name An enum's schema.
 */
export const valuesOf = (spec, name) => spec.components.schemas[name].enum ?? [];
