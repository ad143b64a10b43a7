openapi: 3.1.0
info: { title: Shop, version: "1" }
paths:
  /orders/{id}:
    get:
      operationId: getOrder
      parameters: [{ name: id, in: path, required: true, schema: { type: integer } }]
      responses:
        200:
          { description: The order, content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
        404: { description: No such order }
  /orders:
    post:
      operationId: createOrder
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
      responses:
        201: { description: Made, content: { application/json: { schema: { $ref: "#/components/schemas/Order" } } } }
components:
  schemas:
    Order:
      type: object
      required: [id, state]
      properties:
        id: { type: integer }
        state: { type: string, enum: [open, paid] }
        note: { type: [string, "null"] }
        parts: { type: array, items: { $ref: "#/components/schemas/Order" } }
