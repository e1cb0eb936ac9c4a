// JSON schemas as readable lists of fields.

import { h } from "../../parts/dom.js";

/** @import { Schema, Spec } from "../../api/spec.js" */
/** @import { Child, Leaf } from "../../parts/dom.js" */

/** @param {Schema} schema */
const nameOf = (schema) => schema.$ref?.split("/").pop();

/**
 * @param {Spec} spec
 * @param {Schema} schema
 */
export const resolve = (spec, schema) => spec.components.schemas[nameOf(schema) ?? ""] ?? schema;

/**
 * Paragraphs, in which `backticks` mark code.
 * @param {string} [text]
 */
export const prose = (text) =>
  text?.split("\n\n").map((paragraph) =>
    h(
      "p",
      {},
      paragraph.split("`").map((part, index) => (index % 2 ? h("code", {}, part) : part)),
    ),
  );

/**
 * @param {Schema} schema
 * @returns {Leaf[]}
 */
export function typeOf(schema) {
  const name = nameOf(schema);
  if (name) return [h("a", { href: `#${name}` }, name)];
  const kinds =
    schema.anyOf?.map(typeOf) ??
    [schema.type ?? "any"].flat().map((type) => {
      if (type === "array" && schema.items) return ["array of ", ...typeOf(schema.items)];
      return [type === "string" && schema.format ? schema.format : type];
    });
  return kinds.flatMap((kind, index) => (index > 0 ? [" or ", ...kind] : kind));
}

/** @param {Schema} schema */
const limitsOf = (schema) => [
  schema.maximum !== undefined && schema.minimum !== undefined && ` · ${schema.minimum} to ${schema.maximum}`,
  schema.maxLength !== undefined && ` · up to ${schema.maxLength} characters`,
  schema.maxItems !== undefined && ` · up to ${schema.maxItems} items`,
  schema.default != null && ` · default ${schema.default}`,
];

/**
 * @param {string} name
 * @param {Schema} schema
 * @param {{ required?: boolean, place?: string, description?: string }} use
 */
export const fieldEntry = (name, schema, { required, place, description = schema.description }) =>
  h(
    "li",
    {},
    h(
      "div",
      {},
      h("code", {}, name),
      h(
        "small",
        {},
        typeOf(schema),
        limitsOf(schema),
        place && ` · in ${place}`,
        required && h("b", {}, " · required"),
      ),
    ),
    prose(description),
  );

/**
 * @param {Schema} schema Not a reference.
 * @param {boolean} markRequired
 * @returns {Child}
 */
export function shapeOf(schema, markRequired) {
  if (schema.enum)
    return h(
      "p",
      { class: "values" },
      schema.enum.map((value) => h("code", {}, value)),
    );
  if (!schema.properties) return h("small", {}, typeOf(schema), limitsOf(schema));
  const entries = Object.entries(schema.properties).map(([name, property]) =>
    fieldEntry(name, property, { required: markRequired && schema.required?.includes(name) }),
  );
  return h("ul", { class: "fields" }, entries);
}

/**
 * A value with only what the schema requires, and placeholders for text.
 * @param {Spec} spec
 * @param {Schema} reference
 * @param {string} [name]
 * @returns {unknown}
 */
export function skeletonOf(spec, reference, name = "value") {
  const schema = resolve(spec, reference);
  if (schema.enum) return schema.enum[0];
  if (schema.items) return [skeletonOf(spec, schema.items)];
  const { properties, required = [] } = schema;
  return properties
    ? Object.fromEntries(required.map((name) => [name, skeletonOf(spec, properties[name], name)]))
    : `<${name}>`;
}
