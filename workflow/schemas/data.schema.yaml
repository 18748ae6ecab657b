$schema: https://json-schema.org/draft/2020-12/schema
description: The data section of a config. docs/data.md is the full reference.
type: object
additionalProperties: false
required: [ties]
properties:
  ties:
    description: The network, as a matrix, an edge list or a graph file.
    type: object
    additionalProperties: false
    required: [path]
    properties:
      path:
        description: The file, absolute or relative to the working directory.
        type: string
        minLength: 1
      layout:
        description: Whether a table is a matrix or an edge list; detected where it is clear.
        enum: [matrix, edges, null]
      actor:
        description: The column of actor ids; false if the rows of a matrix have none.
        type: [string, number, boolean, 'null']
        not:
          const: true
      event:
        description: The column of event ids in an edge list.
        type: [string, number, 'null']
      value:
        description: The column or edge attribute that holds the ties; false if each row is one tie.
        type: [string, number, boolean, 'null']
        not:
          const: true
      attributes:
        description: Columns that describe the actors.
        type: [array, string, number, boolean, 'null']
        items:
          type: [string, number, boolean]
      header:
        description: Whether the first row names the columns; detected by default.
        type: [boolean, 'null']
      transpose:
        description: Exchange actors and events.
        type: [boolean, 'null']
      binarize:
        description: Read every positive value as 1.
        type: [boolean, 'null']
      blank:
        description: What an empty cell means.
        enum: [missing, zero, null]
      missing:
        description: More codes for a missing value, such as -99.
        type: [array, string, number, boolean, 'null']
        items:
          type: [string, number, boolean]
      sheet:
        description: The sheet of a workbook, by name or counted from 1.
        type: [string, integer, 'null']
      object:
        description: The object in an R file; list$element reaches into a list.
        type: [string, 'null']
      encoding:
        description: The encoding of a text file, such as cp1250.
        type: [string, 'null']
      separator:
        description: 'The field separator: one character, tab or space.'
        type: [string, 'null']
        pattern: ^([^"\n\r]|tab|space)$
      decimal:
        description: The decimal mark.
        enum: [., ',', null]
  actors:
    description: A table with a row for each actor.
    type: [object, 'null']
    additionalProperties: false
    required: [path]
    properties:
      path:
        description: The file, absolute or relative to the working directory.
        type: [string, 'null']
        minLength: 1
      id:
        description: The column of actor ids.
        type: [string, number, 'null']
      extra:
        description: Whether actors that are not in the ties are kept without ties (the default) or dropped.
        enum: [keep, drop, null]
      missing:
        description: More codes for a missing value, such as -99.
        type: [array, string, number, boolean, 'null']
        items:
          type: [string, number, boolean]
      sheet:
        description: The sheet of a workbook, by name or counted from 1.
        type: [string, integer, 'null']
      object:
        description: The object in an R file; list$element reaches into a list.
        type: [string, 'null']
      encoding:
        description: The encoding of a text file, such as cp1250.
        type: [string, 'null']
      separator:
        description: 'The field separator: one character, tab or space.'
        type: [string, 'null']
        pattern: ^([^"\n\r]|tab|space)$
      decimal:
        description: The decimal mark.
        enum: [., ',', null]
  events:
    description: A table with a row for each event.
    type: [object, 'null']
    additionalProperties: false
    required: [path]
    properties:
      path:
        description: The file, absolute or relative to the working directory.
        type: [string, 'null']
        minLength: 1
      id:
        description: The column of event ids.
        type: [string, number, 'null']
      extra:
        description: Whether events that are not in the ties are kept without ties (the default) or dropped.
        enum: [keep, drop, null]
      missing:
        description: More codes for a missing value, such as -99.
        type: [array, string, number, boolean, 'null']
        items:
          type: [string, number, boolean]
      sheet:
        description: The sheet of a workbook, by name or counted from 1.
        type: [string, integer, 'null']
      object:
        description: The object in an R file; list$element reaches into a list.
        type: [string, 'null']
      encoding:
        description: The encoding of a text file, such as cp1250.
        type: [string, 'null']
      separator:
        description: 'The field separator: one character, tab or space.'
        type: [string, 'null']
        pattern: ^([^"\n\r]|tab|space)$
      decimal:
        description: The decimal mark.
        enum: [., ',', null]
  dyads:
    description: A table with a row for each pair of an actor and an event.
    type: [object, 'null']
    additionalProperties: false
    required: [path]
    properties:
      path:
        description: The file, absolute or relative to the working directory.
        type: [string, 'null']
        minLength: 1
      actor:
        description: The column of actor ids.
        type: [string, number, 'null']
      event:
        description: The column of event ids.
        type: [string, number, 'null']
      missing:
        description: More codes for a missing value, such as -99.
        type: [array, string, number, boolean, 'null']
        items:
          type: [string, number, boolean]
      sheet:
        description: The sheet of a workbook, by name or counted from 1.
        type: [string, integer, 'null']
      object:
        description: The object in an R file; list$element reaches into a list.
        type: [string, 'null']
      encoding:
        description: The encoding of a text file, such as cp1250.
        type: [string, 'null']
      separator:
        description: 'The field separator: one character, tab or space.'
        type: [string, 'null']
        pattern: ^([^"\n\r]|tab|space)$
      decimal:
        description: The decimal mark.
        enum: [., ',', null]
  source:
    description: Where the file of ties is downloaded from.
    type: [object, 'null']
  recode:
    description: New or replaced attributes of actors or events, by name.
    type: [object, 'null']
    additionalProperties:
      description: One recode.
      type: [object, 'null']
      additionalProperties: false
      required: [values]
      properties:
        from:
          description: The attribute to recode; by default the one of the same name.
          type: [string, number, 'null']
        values:
          description: Each old value and its new one, in the order of the levels. Other values become missing.
          type: object
          minProperties: 1
          additionalProperties:
            type: [string, number, boolean, 'null']
  filter:
    description: Keep the actors or events that have a listed value in every attribute named.
    type: [object, 'null']
    additionalProperties:
      description: The values to keep.
      type: [array, string, number, boolean, 'null']
      items:
        type: [string, number, boolean]
  merge:
    description: New events, each made of the events listed.
    type: [object, 'null']
    additionalProperties:
      description: The parts of the event.
      type: [array, string, number, boolean, 'null']
      items:
        type: [string, number, boolean]
  unmerged:
    description: What becomes of events that merge does not list; keep by default.
    enum: [keep, drop, null]
  missing_covariates:
    description: Whether a missing covariate stops the run (the default) or drops its actor, event or cell.
    enum: [error, drop, null]
