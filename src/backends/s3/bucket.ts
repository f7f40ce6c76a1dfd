import {
  DeleteObjectCommand,
  GetObjectCommand,
  ObjectCannedACL,
  PutObjectCommand,
  type PutObjectRequest,
  paginateListObjectsV2,
  S3Client,
} from "@aws-sdk/client-s3";
import { invalidSetting, type Settings } from "../settings/settings.js";
import { type ClientConfig, isNamed } from "./session.js";
import type { LockSlot } from "./slot.js";

type CustomerKey = Pick<PutObjectRequest, "SSECustomerAlgorithm" | "SSECustomerKey">;

/** A bucket's objects, with the encryption and the access that the settings ask for. */
export class Bucket {
  readonly name: string;
  readonly client: S3Client;
  readonly #reading: CustomerKey;
  readonly #writing: Partial<Omit<PutObjectRequest, "Body">>;

  /** A customer's key is added to `secrets`. */
  constructor(config: ClientConfig, settings: Settings, secrets: (string | undefined)[]) {
    const customerKey = settings.text("sse_customer_key", "AWS_SSE_CUSTOMER_KEY");
    const kmsKey = settings.text("kms_key_id");
    const acl = Object.values(ObjectCannedACL).find((name) => name === settings.text("acl"));
    if (!acl && settings.text("acl")) throw invalidSetting("acl", "must be one of S3's canned ACLs");
    if (customerKey && kmsKey) throw invalidSetting("kms_key_id", 'cannot be used with "sse_customer_key"');
    if (customerKey && !/^[A-Za-z\d+/]{43}=$/.test(customerKey)) {
      throw invalidSetting("sse_customer_key", "must be 32 bytes in base64");
    }
    secrets.push(customerKey);

    // Terraform uses neither key without `encrypt`, and has to read what is written here.
    const encrypts = settings.flag("encrypt");
    this.name = settings.required("bucket");
    this.#reading = encrypts && customerKey ? { SSECustomerAlgorithm: "AES256", SSECustomerKey: customerKey } : {};
    this.#writing = {
      ...this.#reading,
      ...(encrypts && !customerKey && { ServerSideEncryption: kmsKey ? "aws:kms" : "AES256", SSEKMSKeyId: kmsKey }),
      ACL: acl,
      ContentType: "application/json",
      ChecksumAlgorithm: settings.flag("skip_s3_checksum") ? undefined : "SHA256",
    };
    this.client = new S3Client({
      ...config,
      forcePathStyle: settings.flag("use_path_style") || settings.flag("force_path_style"),
      requestChecksumCalculation: "WHEN_REQUIRED",
      responseChecksumValidation: "WHEN_REQUIRED",
      expectContinueHeader: false,
    });
  }

  async get(Key: string): Promise<Uint8Array | undefined> {
    try {
      const { Body } = await this.client.send(new GetObjectCommand({ ...this.#reading, Bucket: this.name, Key }));
      return await Body?.transformToByteArray();
    } catch (thrown) {
      if (isNamed(thrown, "NoSuchKey")) return undefined;
      throw thrown;
    }
  }

  async put(Key: string, Body: Buffer, IfNoneMatch?: "*"): Promise<void> {
    await this.client.send(new PutObjectCommand({ ...this.#writing, Bucket: this.name, Key, Body, IfNoneMatch }));
  }

  async delete(Key: string): Promise<void> {
    await this.client.send(new DeleteObjectCommand({ Bucket: this.name, Key }));
  }

  async *keys(Prefix: string): AsyncGenerator<string> {
    for await (const { Contents = [] } of paginateListObjectsV2(
      { client: this.client },
      { Bucket: this.name, Prefix },
    )) {
      for (const { Key } of Contents) if (Key) yield Key;
    }
  }

  /** The lock file of the state at that key. */
  slot(stateKey: string): LockSlot {
    const key = `${stateKey}.tflock`;
    return {
      fill: async (text) => {
        try {
          await this.put(key, Buffer.from(text), "*");
          return true;
        } catch (thrown) {
          if (isNamed(thrown, "PreconditionFailed", "ConditionalRequestConflict")) return false;
          throw thrown;
        }
      },
      read: () => this.get(key).then((bytes) => bytes && Buffer.from(bytes).toString()),
      clear: () => this.delete(key),
    };
  }
}
