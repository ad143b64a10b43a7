const user = (id) => ({
  id,
  login: `user-${id}`,
  active: true,
  roles: ["reader", "writer", "admin"],
  address: { city: "Springfield", zip: "12345" },
  bio: "All work and no play. ".repeat(40)
})

/** About 1 kB and 1 MB of JSON. */
export const documents = { small: user(1), large: Array.from({ length: 1000 }, (_, id) => user(id)) }

export const schemas = (Schema) => {
  const small = Schema.Struct({
    id: Schema.Number,
    login: Schema.String,
    active: Schema.Boolean,
    roles: Schema.Array(Schema.String),
    address: Schema.Struct({ city: Schema.String, zip: Schema.String }),
    bio: Schema.String
  })
  return { small, large: Schema.Array(small) }
}
