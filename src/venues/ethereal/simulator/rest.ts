import type { RestCall, RestReply } from '../../../simulation/server';
import type { Product } from './products';

const LARGEST_PAGE = 200;

function reply(body: object, status = 200): RestReply {
  return { status, body: JSON.stringify(body) };
}

function listProducts(products: readonly Product[], query: URLSearchParams): RestReply {
  const limit = Number(query.get('limit') ?? 50);
  const start = Number(Buffer.from(query.get('cursor') ?? '', 'base64url').toString());
  if (!(limit >= 1 && limit <= LARGEST_PAGE && start >= 0)) return reply({ message: 'bad limit or cursor' }, 400);
  const end = start + limit;
  const hasNext = end < products.length;
  return reply({
    hasNext,
    nextCursor: hasNext ? Buffer.from(String(end)).toString('base64url') : undefined,
    data: products.slice(start, end).map((product) => product.listing()),
  });
}

export function answerRest(
  { url }: RestCall,
  products: readonly Product[],
  byId: ReadonlyMap<unknown, Product>,
): RestReply | undefined {
  const query = url.searchParams;
  switch (url.pathname) {
    case '/v1/product':
      return listProducts(products, query);
    case '/v1/product/market-price':
      return reply({ data: query.getAll('productIds').flatMap((id) => byId.get(id)?.marketPrice() ?? []) });
    case '/v1/product/market-liquidity': {
      const product = byId.get(query.get('productId'));
      return product && reply(product.liquidity());
    }
    default:
      return undefined;
  }
}
