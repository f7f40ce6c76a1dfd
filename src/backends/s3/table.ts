import { DeleteItemCommand, DynamoDBClient, GetItemCommand, PutItemCommand } from "@aws-sdk/client-dynamodb";
import { type ClientConfig, isNamed } from "./session.js";
import type { LockSlot } from "./slot.js";

const CONDITION_FAILED = "ConditionalCheckFailedException";

/** The DynamoDB table with each state's lock and digest. A `path` is a bucket and a key. */
export class LockTable {
  readonly #client: DynamoDBClient;
  readonly #name: string;

  constructor(config: ClientConfig, name: string) {
    this.#client = new DynamoDBClient({ ...config });
    this.#name = name;
  }

  slot(path: string): LockSlot {
    const [client, TableName, Key] = [this.#client, this.#name, { LockID: { S: path } }];
    return {
      fill: (text) => {
        const Item = { ...Key, Info: { S: text } };
        return holds(
          client.send(new PutItemCommand({ TableName, Item, ConditionExpression: "attribute_not_exists(LockID)" })),
        );
      },
      read: () => this.#read(path, "Info"),
      clear: async (text) => {
        const unchanged = { ConditionExpression: "Info = :seen", ExpressionAttributeValues: { ":seen": { S: text } } };
        await holds(client.send(new DeleteItemCommand({ TableName, Key, ...unchanged })));
      },
    };
  }

  /** The state's MD5, in hex. */
  digest(path: string): Promise<string | undefined> {
    return this.#read(`${path}-md5`, "Digest");
  }

  async setDigest(path: string, digest: string): Promise<void> {
    const Item = { LockID: { S: `${path}-md5` }, Digest: { S: digest } };
    await this.#client.send(new PutItemCommand({ TableName: this.#name, Item }));
  }

  async removeDigest(path: string): Promise<void> {
    await this.#client.send(new DeleteItemCommand({ TableName: this.#name, Key: { LockID: { S: `${path}-md5` } } }));
  }

  async #read(id: string, attribute: string): Promise<string | undefined> {
    const request = { TableName: this.#name, Key: { LockID: { S: id } }, ConsistentRead: true };
    return (await this.#client.send(new GetItemCommand(request))).Item?.[attribute]?.S;
  }
}

/** Whether the condition of a request held. */
async function holds(request: Promise<unknown>): Promise<boolean> {
  try {
    await request;
    return true;
  } catch (thrown) {
    if (isNamed(thrown, CONDITION_FAILED)) return false;
    throw thrown;
  }
}
