openapi: 3.0.3
info:
  title: gidx
  version: '1'
  license: {name: MIT}
  description: |
    Searches and reads the indexes of `gidx-pipe serve`. A row has the keys that the command of
    the same name prints with `--json`. Later releases may add requests, parameters and keys.

    Offsets count bytes from 0, and an end is excluded. Lines count from 1. If a string is not
    UTF-8, its stray bytes appear as U+FFFD, and a key that ends in `_base64` has the exact bytes.

    A download that fails after its first rows ends with a broken connection.
security: [{}, {bearer: []}, {basic: []}]

paths:
  /health:
    get:
      operationId: health
      summary: Says that the server is running. It needs no token, and is never refused for load.
      security: []
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The server is running.
          content:
            application/json:
              schema: {type: object, required: [status], properties: {status: {type: string, enum: [ok]}}}

  /api/v1/openapi.yaml:
    get:
      operationId: openapi
      summary: Gives this description.
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The description.
          content:
            text/plain: {schema: {type: string}}

  /api/v1/indexes:
    get:
      operationId: indexes
      summary: Lists the indexes, and the server's limits.
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Server'}

  /api/v1/indexes/{index}/count:
    get:
      operationId: count
      summary: Counts the hits of each pattern.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Count'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/variants:
    get:
      operationId: variants
      summary: Counts the hits of each distinct text that matches, the most frequent first.
      description: >-
        These are the rows of `count --by-match`.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - name: by_sample
          in: query
          description: Count the samples that have each text too.
          schema: {type: boolean, default: false}
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Variant'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/locate:
    get:
      operationId: locate
      summary: Lists the hits, by pattern, document and start.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - $ref: '#/components/parameters/samples'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - name: format
          in: query
          description: A page of JSON, or a download of all the rows.
          schema: {type: string, enum: [json, jsonl, tsv, bed], default: json}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Hit'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
            text/plain: {schema: {type: string}}

  /api/v1/indexes/{index}/docs:
    get:
      operationId: docs
      summary: Lists the documents or sources, or those that hold a pattern.
      parameters:
        - $ref: '#/components/parameters/index'
        - name: pattern
          in: query
          description: With none, the rows give lengths. With several, each row has an `id`.
          schema: {type: array, items: {type: string}, maxItems: 1000}
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - name: by_source
          in: query
          description: Give a row for each source, with the sum of its documents.
          schema: {type: boolean, default: false}
        - name: by_sample
          in: query
          description: Give a row for each sample, with the sum of its documents.
          schema: {type: boolean, default: false}
        - name: without
          in: query
          description: List those that have no hit.
          schema: {type: boolean, default: false}
        - $ref: '#/components/parameters/samples'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Listed'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/log:
    get:
      operationId: log
      summary: Lists the commits that changed the number of hits in a file, oldest first.
      description: >-
        It takes one pattern, and an index of a git history.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Change'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/mem:
    get:
      operationId: mem
      summary: Lists the maximal exact matches of each pattern, which is a read or a contig.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - name: min_length
          in: query
          required: true
          description: The length of the shortest match.
          schema: {type: integer, minimum: 1}
        - name: positions
          in: query
          description: Give up to so many occurrences of each match.
          schema: {type: integer, minimum: 0, maximum: 1000, default: 0}
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Maximal'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/align:
    parameters:
      - $ref: '#/components/parameters/index'
      - $ref: '#/components/parameters/glob'
      - $ref: '#/components/parameters/source'
      - $ref: '#/components/parameters/sample'
      - $ref: '#/components/parameters/only'
      - $ref: '#/components/parameters/name'
      - name: min_identity
        in: query
        description: The least percentage of matching columns.
        schema: {type: number, minimum: 0, maximum: 100, default: 80}
      - name: min_coverage
        in: query
        description: The least percentage of the query that a hit covers.
        schema: {type: number, minimum: 0, maximum: 100, default: 80}
      - name: best
        in: query
        description: Keep only the best query at each place.
        schema: {type: boolean, default: false}
      - name: report
        in: query
        description: The rows of the command's flag of that name, or with `queries` the patterns as they were read.
        schema: {type: string, enum: [by_allele, matrix, fasta, blast, queries]}
      - $ref: '#/components/parameters/progress'
      - $ref: '#/components/parameters/limit'
      - $ref: '#/components/parameters/cursor'
      - name: format
        in: query
        description: A page of JSON, or a download of all the rows. `txt` is what the command prints.
        schema: {type: string, enum: [json, jsonl, tsv, txt], default: json}
    get:
      operationId: align
      summary: Aligns each pattern, which is a gene, with every sample.
      parameters:
        - $ref: '#/components/parameters/pattern'
      responses: &align
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties:
                      rows:
                        type: array
                        items:
                          anyOf:
                            - $ref: '#/components/schemas/Piece'
                            - $ref: '#/components/schemas/Allele'
                            - $ref: '#/components/schemas/Identities'
                            - $ref: '#/components/schemas/Blast'
                            - $ref: '#/components/schemas/Query'
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
            text/plain: {schema: {type: string}}
    post:
      operationId: alignFile
      summary: Does the same for a file that the command's `-f` would read.
      requestBody: {$ref: '#/components/requestBodies/File'}
      responses: *align

  /api/v1/indexes/{index}/pcr:
    parameters:
      - $ref: '#/components/parameters/index'
      - $ref: '#/components/parameters/glob'
      - $ref: '#/components/parameters/source'
      - $ref: '#/components/parameters/sample'
      - $ref: '#/components/parameters/only'
      - $ref: '#/components/parameters/name'
      - name: mismatches
        in: query
        description: The most of each site.
        schema: {type: integer, minimum: 0, maximum: 32, default: 3}
      - name: max_length
        in: query
        description: That of a product.
        schema: {type: integer, minimum: 1, default: 4000}
      - name: report
        in: query
        description: The rows of the command's flag of that name, or with `queries` the patterns as they were read.
        schema: {type: string, enum: [summary, fasta, queries]}
      - $ref: '#/components/parameters/progress'
      - $ref: '#/components/parameters/limit'
      - $ref: '#/components/parameters/cursor'
      - name: format
        in: query
        description: A page of JSON, or a download of all the rows. `txt` is what the command prints.
        schema: {type: string, enum: [json, jsonl, tsv, txt], default: json}
    get:
      operationId: pcr
      summary: Gives the result in every sample of an assay, whose patterns are two primers and perhaps a probe.
      parameters:
        - $ref: '#/components/parameters/pattern'
      responses: &pcr
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties:
                      rows:
                        type: array
                        items:
                          anyOf:
                            - $ref: '#/components/schemas/Outcome'
                            - $ref: '#/components/schemas/Assay'
                            - $ref: '#/components/schemas/Allele'
                            - $ref: '#/components/schemas/Query'
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
            text/plain: {schema: {type: string}}
    post:
      operationId: pcrFile
      summary: Does the same for a file that the command's `-f` would read.
      requestBody: {$ref: '#/components/requestBodies/File'}
      responses: *pcr

  /api/v1/indexes/{index}/grep:
    get:
      operationId: grep
      summary: Lists the lines that match any of the patterns.
      description: >-
        A line of more than 4 MiB is refused with status 422.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - name: invert
          in: query
          description: Select the lines that do not match.
          schema: {type: boolean, default: false}
        - name: before
          in: query
          description: Lines of context before each.
          schema: {type: integer, minimum: 0, maximum: 100, default: 0}
        - name: after
          in: query
          description: Lines of context after each.
          schema: {type: integer, minimum: 0, maximum: 100, default: 0}
        - name: max_count
          in: query
          description: Select at most so many lines of each document.
          schema: {type: integer, minimum: 1}
        - name: only_matching
          in: query
          description: Give a row for each match, with only its text.
          schema: {type: boolean, default: false}
        - name: count
          in: query
          description: Give each document's number of selected lines.
          schema: {type: boolean, default: false}
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - name: format
          in: query
          description: A page of JSON, or a download of all the rows. `txt` has the bare lines.
          schema: {type: string, enum: [json, jsonl, tsv, txt], default: json}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/GrepLine'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}
            text/plain: {schema: {type: string}}

  /api/v1/indexes/{index}/lines:
    get:
      operationId: lines
      summary: Lists matching lines for display, with their matches marked.
      description: >-
        A line of up to 16 KiB is given only in the first document that has it. To stay quick, a
        page may end with few rows or none, and still have a `next`.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - name: context
          in: query
          description: Lines of context on each side.
          schema: {type: integer, minimum: 0, maximum: 10, default: 0}
        - name: repeats
          in: query
          description: Give a line in every document that has it.
          schema: {type: boolean, default: false}
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/ShownLine'}}}

  /api/v1/indexes/{index}/totals:
    get:
      operationId: totals
      summary: Counts the hits of the first pattern, and the documents that hold them.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - name: lines
          in: query
          description: Count the lines that match any pattern, in place of the hits.
          schema: {type: boolean, default: false}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Totals'}

  /api/v1/indexes/{index}/histogram:
    get:
      operationId: histogram
      summary: Counts the hits by their offset in their document.
      description: >-
        The ranges are equally long, and span the longest document that has a hit.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/pattern'
        - $ref: '#/components/parameters/hex'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/regex'
        - $ref: '#/components/parameters/basic'
        - $ref: '#/components/parameters/ignore_case'
        - $ref: '#/components/parameters/word'
        - $ref: '#/components/parameters/line'
        - $ref: '#/components/parameters/both_strands'
        - $ref: '#/components/parameters/forward'
        - $ref: '#/components/parameters/literal'
        - $ref: '#/components/parameters/keep_gaps'
        - $ref: '#/components/parameters/mismatches'
        - $ref: '#/components/parameters/edits'
        - $ref: '#/components/parameters/degenerate'
        - name: bins
          in: query
          description: The most ranges.
          schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Bin'}}}

  /api/v1/indexes/{index}/extract:
    get:
      operationId: extract
      summary: Gives ranges of text.
      description: >-
        A row has up to 1 MiB, so a long range has several. The format `txt` gives sequences as
        FASTA, and other documents as their bytes.
      parameters:
        - $ref: '#/components/parameters/index'
        - name: document
          in: query
          description: The document, as the rows name it.
          schema: {type: string}
        - name: offset
          in: query
          description: Where the range starts.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
        - name: length
          in: query
          description: Its length. It ends with the document at the latest.
          schema: {type: integer, format: int64, minimum: 0}
        - name: region
          in: query
          description: In place of those three, `NAME` or `NAME:FROM-TO`, from 1 and with both ends included.
          schema: {type: array, items: {type: string}, maxItems: 1000}
        - name: reverse
          in: query
          description: Give the reverse complement.
          schema: {type: boolean, default: false}
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - name: format
          in: query
          description: A page of JSON, or a download of all the rows.
          schema: {type: string, enum: [json, jsonl, txt], default: json}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/Text'}}}
            application/jsonl: {schema: {type: string}}
            text/plain: {schema: {type: string}}

  /api/v1/indexes/{index}/document:
    get:
      operationId: document
      summary: Describes a document, and gives the number of the line at an offset.
      parameters:
        - $ref: '#/components/parameters/index'
        - name: document
          in: query
          required: true
          description: The document, as the rows name it.
          schema: {type: string}
        - name: offset
          in: query
          description: The offset.
          schema: {type: integer, format: int64, minimum: 0, default: 0}
        - name: line
          in: query
          description: Take the start of this line for the offset.
          schema: {type: integer, format: int64, minimum: 1}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Document'}

  /api/v1/indexes/{index}/files:
    get:
      operationId: files
      summary: Lists the files, folders and links, under the paths that restoring gives them.
      parameters:
        - $ref: '#/components/parameters/index'
        - $ref: '#/components/parameters/glob'
        - $ref: '#/components/parameters/source'
        - $ref: '#/components/parameters/sample'
        - $ref: '#/components/parameters/only'
        - $ref: '#/components/parameters/name'
        - $ref: '#/components/parameters/limit'
        - $ref: '#/components/parameters/cursor'
        - $ref: '#/components/parameters/format'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The rows.
          content:
            application/json:
              schema:
                allOf:
                  - $ref: '#/components/schemas/Page'
                  - properties: {rows: {type: array, items: {$ref: '#/components/schemas/File'}}}
            application/jsonl: {schema: {type: string}}
            text/tab-separated-values: {schema: {type: string}}

  /api/v1/indexes/{index}/file:
    get:
      operationId: file
      summary: Gives a file back, byte for byte.
      description: If the bytes do not have the file's hash, the connection is broken before their end.
      parameters:
        - $ref: '#/components/parameters/index'
        - {name: path, in: query, required: true, schema: {type: string}, description: 'As `files` gives it.'}
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The bytes.
          content:
            application/octet-stream: {schema: {type: string, format: binary}}

  /api/v1/indexes/{index}/stats:
    get:
      operationId: stats
      summary: Says what the index holds, and what its bytes go to.
      parameters:
        - $ref: '#/components/parameters/index'
      responses:
        default: {$ref: '#/components/responses/Refusal'}
        '200':
          description: The answer.
          content:
            application/json:
              schema: {$ref: '#/components/schemas/Stats'}

components:
  securitySchemes:
    bearer: {type: http, scheme: bearer, description: 'The token of `--token-file`.'}
    basic: {type: http, scheme: basic, description: 'Any user, with the token as the password.'}

  requestBodies:
    File:
      description: Sequences or a table, perhaps compressed, of up to 16 MiB and 100,000 sequences.
      required: true
      content:
        application/octet-stream: {schema: {type: string, format: binary}}

  responses:
    Refusal:
      description: |
        400: a parameter is wrong. 401: the token is missing or wrong. 403: the host or the origin is
        not allowed. 404: there is no such index, document or range. 405: the method is not allowed.
        409: the index has changed since the cursor was made. 413: the file is too large. 414: the address is too long.
        422: the answer would be too large. 500: the index is damaged, or the search failed.
        503: the server is busy. 504: the search ran out of time.
      content:
        application/json:
          schema:
            type: object
            required: [error]
            properties:
              error: {type: string, description: 'A sentence for people, which may change.'}

  parameters:
    index:
      name: index
      in: path
      required: true
      description: The name of the index's file without its extension, or of its folder.
      schema: {type: string}
    pattern:
      name: pattern
      in: query
      required: true
      description: What is searched for. It is also the `id` of its rows.
      schema: {type: array, items: {type: string}, maxItems: 1000}
    hex:
      name: hex
      in: query
      description: The patterns are in hexadecimal.
      schema: {type: boolean, default: false}
    glob:
      name: glob
      in: query
      description: Search only documents whose name matches, or with a leading `!` does not.
      schema: {type: array, items: {type: string}, maxItems: 100}
    source:
      name: source
      in: query
      description: Search only documents that came from this file or glob, or with a leading `!` did not.
      schema: {type: array, items: {type: string}, maxItems: 100}
    regex:
      name: regex
      in: query
      description: The patterns are regular expressions.
      schema: {type: boolean, default: false}
    ignore_case:
      name: ignore_case
      in: query
      description: Match letters in any case, as in sequences.
      schema: {type: boolean, default: false}
    word:
      name: word
      in: query
      description: Match only whole words.
      schema: {type: boolean, default: false}
    line:
      name: line
      in: query
      description: Match only whole lines.
      schema: {type: boolean, default: false}
    both_strands:
      name: both_strands
      in: query
      description: Search for the reverse complement in plain text too. Nucleotides are searched on both strands unless it is false.
      schema: {type: boolean}
    forward:
      name: forward
      in: query
      description: Search only the forward strand of nucleotides.
      schema: {type: boolean, default: false}
    literal:
      name: literal
      in: query
      description: Take every letter as it is, without IUPAC codes or the notation of suppliers, and gaps and U as letters.
      schema: {type: boolean, default: false}
    keep_gaps:
      name: keep_gaps
      in: query
      description: Take the gaps of an alignment as letters.
      schema: {type: boolean, default: false}
    basic:
      name: basic
      in: query
      description: Patterns are basic regular expressions, as for the command grep.
      schema: {type: boolean, default: false}
    sample:
      name: sample
      in: query
      description: Only documents of these samples, which are chosen as sources are.
      schema: {type: array, items: {type: string}, maxItems: 100}
    only:
      name: only
      in: query
      description: >-
        Only documents whose sample or file has this in its name, in any case, or if there are none, those that have it in
        their own name or header. `*` and `?` are wildcards, and a leading `!` leaves those out.
      schema: {type: string}
    name:
      name: name
      in: query
      description: Only this document, as the rows name it.
      schema: {type: string}
    samples:
      name: samples
      in: query
      description: Give the sample of each row's document too.
      schema: {type: boolean, default: false}
    mismatches:
      name: mismatches
      in: query
      description: Allow so many substitutions.
      schema: {type: integer, minimum: 0, maximum: 32}
    edits:
      name: edits
      in: query
      description: Allow so many substitutions, insertions and deletions.
      schema: {type: integer, minimum: 0, maximum: 32}
    degenerate:
      name: degenerate
      in: query
      description: Read IUPAC codes as sets of bases.
      schema: {type: boolean, default: false}
    progress:
      name: progress
      in: query
      description: >-
        With `format=jsonl`, put lines such as `{"progress":0.25}` between the rows. The last line is
        then `{"progress":1}`, or a refusal's object if the search failed.
      schema: {type: boolean, default: false}
    limit:
      name: limit
      in: query
      description: The most rows of a page. It also ends once it has 4 MiB.
      schema: {type: integer, minimum: 1, maximum: 10000, default: 100}
    cursor:
      name: cursor
      in: query
      description: The `next` of the page before, whose other parameters must be repeated.
      schema: {type: string}
    format:
      name: format
      in: query
      description: A page of JSON, or a download of all the rows.
      schema: {type: string, enum: [json, jsonl, tsv], default: json}

  schemas:
    Page:
      type: object
      required: [rows]
      properties:
        rows: {type: array, items: {}}
        total: {type: integer, format: int64, description: 'The rows of all pages. It is absent for locate, grep, lines, mem and extract.'}
        next: {type: string, description: 'The cursor of the next page. It is absent on the last.'}
        warnings: {type: array, items: {type: string}, description: 'Sentences for people, which may change.'}
    Count:
      type: object
      required: [id, count]
      properties:
        id: {type: string}
        id_base64: {type: string, format: byte}
        count: {type: integer, format: int64}
    Variant:
      type: object
      required: [id, text, distance, hits]
      properties:
        id: {type: string}
        id_base64: {type: string, format: byte}
        text: {type: string}
        text_base64: {type: string, format: byte}
        distance: {type: integer, format: int64}
        hits: {type: integer, format: int64}
        samples: {type: integer, format: int64, description: 'With by_sample.'}
    Hit:
      type: object
      required: [document, start, end, id]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        id: {type: string}
        id_base64: {type: string, format: byte}
        sample: {type: string, description: 'With samples.'}
        sample_base64: {type: string, format: byte}
        strand: {type: string, enum: ['+', '-'], description: 'With both_strands, or in an inexact search.'}
        distance: {type: integer, format: int64, description: 'With mismatches, edits or degenerate.'}
        text: {type: string, description: 'Likewise. It reads as the pattern does.'}
        text_base64: {type: string, format: byte}
    Listed:
      type: object
      properties:
        id: {type: string}
        id_base64: {type: string, format: byte}
        document: {type: string, description: 'Absent with by_source or by_sample.'}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        sample: {type: string, description: 'With by_sample or samples.'}
        sample_base64: {type: string, format: byte}
        documents: {type: integer, format: int64, description: 'With by_source or by_sample.'}
        hits: {type: integer, format: int64, description: 'With a pattern.'}
        length: {type: integer, format: int64, description: 'Without one.'}
    Change:
      type: object
      required: [commit, date, path, before, after]
      properties:
        commit: {type: string}
        date: {type: string, format: date-time}
        path: {type: string}
        path_base64: {type: string, format: byte}
        before: {type: integer, format: int64}
        after: {type: integer, format: int64}
        document: {type: string, description: 'The version that the commit made, or if that has no hit, the one before.'}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
    File:
      type: object
      required: [path, size, mode, modified, note]
      properties:
        path: {type: string}
        path_base64: {type: string, format: byte}
        size: {type: integer, format: int64}
        mode: {type: string, description: 'The permissions in octal, or empty if they are not known.'}
        modified: {type: string, description: 'The time in RFC 3339, or empty.'}
        note: {type: string, description: 'Empty for a regular file that comes back exactly.'}
        note_base64: {type: string, format: byte}
    Maximal:
      type: object
      required: [query, start, end, occurrences]
      properties:
        query: {type: string}
        query_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        occurrences: {type: integer, format: int64}
        positions: {type: array, items: {$ref: '#/components/schemas/Position'}}
    Position:
      type: object
      required: [document, start, end, strand]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        strand: {type: string, enum: ['+', '-']}
    Piece:
      type: object
      required: [query, sample, identity, coverage, allele, pieces, document, start, end, strand, query_start, query_end]
      properties:
        query: {type: string}
        query_base64: {type: string, format: byte}
        sample: {type: string}
        sample_base64: {type: string, format: byte}
        identity: {type: number}
        coverage: {type: number}
        allele: {type: string}
        pieces: {type: integer, format: int64}
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        strand: {type: string, enum: ['+', '-']}
        query_start: {type: integer, format: int64}
        query_end: {type: integer, format: int64}
    Allele:
      type: object
      required: [query, allele, samples]
      properties:
        query: {type: string}
        query_base64: {type: string, format: byte}
        allele: {type: string}
        samples: {type: integer, format: int64}
        text: {type: string, description: 'With fasta, in place of the keys below.'}
        identity: {type: number}
        coverage: {type: number}
        differences: {type: string}
        query_start: {type: integer, format: int64}
        query_end: {type: integer, format: int64}
    Identities:
      type: object
      required: [sample, identities]
      properties:
        sample: {type: string}
        sample_base64: {type: string, format: byte}
        identities: {type: array, items: {type: number}, description: 'The greatest of each query, or 0.'}
    Blast:
      type: object
      required: [qseqid, document]
      properties:
        qseqid: {type: string}
        qseqid_base64: {type: string, format: byte}
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        pident: {type: number}
        length: {type: integer, format: int64}
        mismatch: {type: integer, format: int64}
        gapopen: {type: integer, format: int64}
        qstart: {type: integer, format: int64}
        qend: {type: integer, format: int64}
        sstart: {type: integer, format: int64}
        send: {type: integer, format: int64}
        evalue: {type: number}
        bitscore: {type: number}
    Query:
      type: object
      required: [id, text]
      properties:
        id: {type: string}
        text: {type: string}
        assay: {type: string}
    Outcome:
      type: object
      required: [assay, sample, result, changes, products]
      properties:
        assay: {type: string}
        assay_base64: {type: string, format: byte}
        sample: {type: string}
        sample_base64: {type: string, format: byte}
        result: {type: string, enum: [exact, changed, changed-end, no-data, absent]}
        changes: {type: string}
        products: {type: integer, format: int64}
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        strand: {type: string, enum: ['+', '-']}
    Assay:
      type: object
      required: [assay, exact, changed, changed-end, no-data, absent]
      properties:
        assay: {type: string}
        assay_base64: {type: string, format: byte}
        exact: {type: integer, format: int64}
        changed: {type: integer, format: int64}
        changed-end: {type: integer, format: int64}
        no-data: {type: integer, format: int64}
        absent: {type: integer, format: int64}
    GrepLine:
      type: object
      required: [document]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        line: {type: integer, format: int64}
        start: {type: integer, format: int64}
        match: {type: boolean, description: 'False for a line of context.'}
        text: {type: string}
        text_base64: {type: string, format: byte}
        count: {type: integer, format: int64, description: 'With count, in place of the four keys above.'}
    ShownLine:
      type: object
      required: [document, line, start, end, shown_start, shown_end, parts, before, after]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        line: {type: integer, format: int64}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        shown_start: {type: integer, format: int64, description: 'Of a long line, about 1,000 bytes around the first match are given.'}
        shown_end: {type: integer, format: int64}
        parts: {type: array, items: {type: string}, description: 'That text, cut so that the second, fourth and so on are the matches.'}
        hit_start: {type: integer, format: int64, description: 'The first match, unless it is empty.'}
        hit_end: {type: integer, format: int64}
        documents: {type: integer, format: int64, description: 'How many of the searched documents have this line, if it was compared.'}
        before: {type: array, items: {type: string}, description: 'The lines of context that lie within 8 KiB, each cut to 300 bytes.'}
        after: {type: array, items: {type: string}}
    Totals:
      type: object
      required: [documents, searched]
      properties:
        hits: {type: integer, format: int64}
        lines: {type: integer, format: int64}
        documents: {type: integer, format: int64}
        searched: {type: integer, format: int64, description: 'The documents that were searched.'}
        bases: {type: string, description: 'The pattern as it was read, if that is as nucleotides.'}
    Bin:
      type: object
      required: [start, end, forward, reverse]
      properties:
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        forward: {type: integer, format: int64}
        reverse: {type: integer, format: int64}
    Text:
      type: object
      required: [document, start, end, text]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        start: {type: integer, format: int64}
        end: {type: integer, format: int64}
        strand: {type: string, enum: ['+', '-']}
        header: {type: string, description: 'Of a sequence.'}
        header_base64: {type: string, format: byte}
        text: {type: string}
        text_base64: {type: string, format: byte}
    Document:
      type: object
      required: [document, length, line, sequence]
      properties:
        document: {type: string}
        document_base64: {type: string, format: byte}
        source: {type: string}
        source_base64: {type: string, format: byte}
        length: {type: integer, format: int64}
        offset: {type: integer, format: int64}
        line: {type: integer, format: int64}
        sequence: {type: boolean}
        header: {type: string}
        header_base64: {type: string, format: byte}
    Server:
      type: object
      required: [indexes, limits]
      properties:
        indexes: {type: array, items: {$ref: '#/components/schemas/Index'}}
        limits: {$ref: '#/components/schemas/Limits'}
    Index:
      type: object
      required: [name, documents, sequences, sources, text_bytes, file_bytes, history, stale]
      properties:
        name: {type: string}
        documents: {type: integer, format: int64}
        sequences: {type: integer, format: int64}
        sources: {type: integer, format: int64}
        samples: {type: integer, format: int64}
        nucleotides: {type: boolean, description: 'Whether align and pcr can be asked.'}
        version: {type: string, description: 'It changes with the contents.'}
        text_bytes: {type: integer, format: int64}
        file_bytes: {type: integer, format: int64}
        history: {type: boolean, description: 'Whether log can be asked.'}
        stale: {type: boolean, description: 'The file is gone or cannot be opened, and an earlier one is served.'}
    Limits:
      type: object
      required: [requests, slow_requests, seconds, download_seconds, page_rows, download_rows, patterns, address_bytes, upload_bytes]
      properties:
        requests: {type: integer, format: int64}
        slow_requests: {type: integer, format: int64}
        seconds: {type: number}
        download_seconds: {type: number}
        page_rows: {type: integer, format: int64}
        download_rows: {type: integer, format: int64}
        patterns: {type: integer, format: int64}
        address_bytes: {type: integer, format: int64}
        upload_bytes: {type: integer, format: int64}
    Stats:
      type: object
      required: [format, sequences, segments, documents, text_bytes, symbols, grammar_size, height, bound_bytes, file_bytes, metadata_bytes, bits_per_text_byte, sections, segment_list, layouts, files]
      properties:
        files: {type: integer, format: int64}
        inexact:
          type: array
          description: The files that cannot be promised to come back exactly, by reason.
          items:
            type: object
            properties: {reason: {type: string}, files: {type: integer, format: int64}, first: {type: string}}
        format: {type: integer, format: int64}
        sequences: {type: integer, format: int64}
        segments: {type: integer, format: int64}
        documents: {type: integer, format: int64}
        text_bytes: {type: integer, format: int64}
        symbols: {type: integer, format: int64}
        grammar_size: {type: integer, format: int64}
        height: {type: integer, format: int64}
        bound_bytes: {type: integer, format: int64}
        file_bytes: {type: integer, format: int64}
        metadata_bytes: {type: integer, format: int64}
        bits_per_text_byte: {type: number}
        sections: {type: array, items: {$ref: '#/components/schemas/Section'}}
        segment_list: {type: array, items: {$ref: '#/components/schemas/Segment'}}
        layouts: {type: array, items: {$ref: '#/components/schemas/Layout'}}
    Section:
      type: object
      required: [name, bytes, bits_per_text_byte]
      properties:
        name: {type: string}
        bytes: {type: integer, format: int64}
        bits_per_text_byte: {type: number}
    Segment:
      type: object
      required: [first_document, documents, text_bytes, symbols, grammar_size, height, bound_bytes, bytes, stages]
      properties:
        first_document: {type: integer, format: int64}
        documents: {type: integer, format: int64}
        text_bytes: {type: integer, format: int64}
        symbols: {type: integer, format: int64}
        grammar_size: {type: integer, format: int64}
        height: {type: integer, format: int64}
        bound_bytes: {type: integer, format: int64}
        bytes: {type: integer, format: int64}
        stages: {type: array, items: {$ref: '#/components/schemas/Stage'}}
    Stage:
      type: object
      required: [stage, name, options]
      properties:
        stage: {type: string}
        name: {type: string}
        options: {type: object, nullable: true, additionalProperties: true}
    Layout:
      type: object
      required: [layout, bytes, exact]
      properties:
        layout: {type: string}
        bytes: {type: integer, format: int64}
        exact: {type: boolean}
