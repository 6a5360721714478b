// What the shop with the plugin and the hand-written one have in common.
import { Type } from '@sinclair/typebox'

export const PRODUCTS = Array.from({ length: 100 }, (_, index) => ({
  productId: index + 1,
  title: `Product number ${index + 1}`,
  cents: 199 + index * 25,
  seller: { sellerId: index % 7, firstName: 'Seller', lastName: `Number ${index % 7}` },
  tags: [index % 5, 5 + (index % 3)].map((tagId) => ({ tagId, text: `tag-${tagId}` }))
}))

export const save = (draft) => ({ productId: 101, title: draft.title, cents: draft.cents })

export const NewProductSchema = Type.Object({
  name: Type.String({ minLength: 1, maxLength: 255 }),
  price: Type.Number({ minimum: 0 })
})
export const productFields = {
  id: Type.Integer(),
  name: Type.String(),
  price_cents: Type.Integer()
}
export const SellerSchema = Type.Object({
  id: Type.Integer(),
  first_name: Type.String(),
  last_name: Type.String()
})
export const TagSchema = Type.Object({ id: Type.Integer(), label: Type.String() })

export function addHealth(app) {
  app.get(
    '/health',
    { schema: { response: { 200: Type.Object({ status: Type.String() }) } } },
    async () => ({ status: 'ok' })
  )
}
