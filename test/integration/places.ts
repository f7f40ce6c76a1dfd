import { randomUUID } from "node:crypto";
import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { S3 } from "@aws-sdk/client-s3";
import { inject } from "vitest";
import { PASSWORD, StateServer } from "../support/state-server.js";

// Each function makes a new place for a state, and gives the settings and variables that lead there.

export const moto = inject("moto");
export const postgres = inject("postgres");

export async function s3Place(more = {}) {
  const name = randomUUID();
  const config = { endpoint: moto, region: "us-east-1", credentials: { accessKeyId: "test", secretAccessKey: "test" } };
  const [s3, dynamodb] = [new S3({ ...config, forcePathStyle: true }), new DynamoDB(config)];
  await s3.createBucket({ Bucket: name });
  await dynamodb.createTable({
    TableName: name,
    KeySchema: [{ AttributeName: "LockID", KeyType: "HASH" }],
    AttributeDefinitions: [{ AttributeName: "LockID", AttributeType: "S" }],
    BillingMode: "PAY_PER_REQUEST",
  });
  const locks = { use_lockfile: true, dynamodb_table: name };
  return {
    type: "s3",
    settings: { bucket: name, key: "a b/é+.tfstate", region: "us-east-1", use_path_style: true, ...locks, ...more },
    // Every AWS call goes to moto, and none to a metadata address.
    env: {
      AWS_ENDPOINT_URL: moto,
      AWS_ACCESS_KEY_ID: "test",
      AWS_SECRET_ACCESS_KEY: "test",
      AWS_EC2_METADATA_DISABLED: "true",
    },
    s3,
    keys: async () => ((await s3.listObjectsV2({ Bucket: name })).Contents ?? []).map(({ Key }) => Key),
    items: async () =>
      (await dynamodb.scan({ TableName: name })).Items.map(({ LockID }) => LockID.S.slice(name.length + 1)),
  };
}

export async function pgPlace() {
  const { host, port, user, password, database } = postgres;
  return {
    type: "pg",
    settings: { schema_name: `"; DROP ${randomUUID()} '` },
    env: {
      PG_CONN_STR: `postgres://${user}:${encodeURIComponent(password)}@${host}:${port}/${database}?sslmode=disable`,
    },
  };
}

export async function httpPlace() {
  return { type: "http", settings: (await StateServer.start()).settings(), env: { TF_HTTP_PASSWORD: PASSWORD } };
}
