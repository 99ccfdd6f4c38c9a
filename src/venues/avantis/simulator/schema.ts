import { buildSchema } from 'graphql';

/** The vendor's two subscriptions, and as much of its profile API as lists the stocks. */
export const schema = buildSchema(`
  schema { query: QueryRoot, subscription: SubscriptionRoot }
  scalar BigDecimal
  scalar DateTime

  type SubscriptionRoot {
    bidOffer(stockIdIn: [Int!]!): BidOffer!
    stockPrice(stockIdIn: [Int!]!): StockPrice!
  }
  type BidOffer { stockId: Int!, action: String!, bids: [[String!]!]!, offers: [[String!]!]!, snapshotChecksum: String! }
  type StockPrice {
    stockId: Int!, exchangeId: Int!, rowNo: Int!, settradeDateTime: DateTime!
    executePrice: BigDecimal!, volume: Int!, value: BigDecimal!
    bidside: Boolean!, isBid: Boolean!, offerside: Boolean!
    accVolume: Int!, accValue: Int!
    lastOpenPrice: BigDecimal!, highestPrice: BigDecimal!, lowestPrice: BigDecimal!
    lastClosePrice: BigDecimal!, lastCloseDate: DateTime!
  }

  type QueryRoot { stocks(input: StocksInput!): [Stock!]! }
  input StocksInput { filter: StockFilter!, limit: Int, offset: Int }
  input StockFilter { exchangeIdEq: Int, symbolIn: [String!] }
  type Stock { stockId: Int!, symbol: String!, exchangeId: Int!, company: Company }
  type Company { name: String! }
`);
