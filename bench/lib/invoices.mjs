// What an API gives a service: models with ids, dates, an enum, a name in snake case, an optional field, and fields that
// the service does not use.
const STATUSES = ["draft", "sent", "paid"]

const invoice = (number) => ({
  number,
  status: STATUSES[number % 3],
  issued: new Date(Date.UTC(2024, 0, 1, number)).toISOString(),
  amount_due: 250 * number,
  ...(number % 2 === 0 && { memo: "payable within 30 days" }),
  payer: { id: number % 97, email: `payer-${number}@example.org`, country: "NL" },
  labels: ["monthly", "eu"],
  pdf: `https://billing.example.org/invoices/${number}.pdf`
})

const pageOf = (length) => ({ cursor: null, invoices: Array.from({ length }, (_, at) => invoice(at + 1)) })

/** About 4.5 kB and 1 MB of JSON. */
export const pages = { page: pageOf(20), export: pageOf(4400) }

export const inZod = (z) => {
  const Invoice = z.object({
    number: z.int(),
    status: z.enum(STATUSES),
    issued: z.coerce.date(),
    amount_due: z.int().nonnegative(),
    memo: z.string().optional(),
    payer: z.object({ id: z.int(), email: z.string().min(1) }),
    labels: z.array(z.string())
  })
  return z.object({ cursor: z.string().nullable(), invoices: z.array(Invoice) })
}

/** Throws unless a client has decoded the whole page. */
export const checkPage = (name, { invoices }) => {
  const [given, last] = [pages[name].invoices.at(-1), invoices.at(-1)]
  const isDecoded = last.issued.toISOString() === given.issued && (last.due ?? last.amount_due) === given.amount_due
  if (invoices.length !== pages[name].invoices.length || !isDecoded || "pdf" in last) throw new Error("a wrong page")
}
