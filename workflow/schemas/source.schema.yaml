$schema: https://json-schema.org/draft/2020-12/schema
description: Where data.ties.path can be downloaded, and what to do if it cannot.
type: object
additionalProperties: false
required: [sha256]
properties:
  url: {description: an http or https address, type: string, pattern: "^https?://"}
  sha256: {description: 64 hexadecimal digits, type: string, pattern: "^[0-9a-fA-F]{64}$"}
  credit: {type: string}
  timeout_seconds: {type: number, exclusiveMinimum: 0}
  if_absent: {enum: [error, simulate]}
  stand_in:
    type: object
    additionalProperties: false
    required: [density, attributes]
    properties:
      density: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      attributes:
        type: object
        minProperties: 1
        additionalProperties: {type: object, additionalProperties: {type: integer, minimum: 0}}
