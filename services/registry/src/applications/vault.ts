import { createCipheriv, createDecipheriv, hkdfSync, randomBytes } from "node:crypto";
import { BelfryError, Code } from "@belfry/contracts";
import { Binary } from "mongodb";

export interface Sealed {
  /** Tells which key sealed it, and gives nothing of that key away. */
  keyId: string;
  /** Nonce, authentication tag, ciphertext. */
  data: Binary;
}

const NONCE_BYTES = 12;
const HEADER_BYTES = NONCE_BYTES + 16;

/** AES-256-GCM. A sealed value opens only under its label, so it cannot be moved to another application. */
export class Vault {
  readonly #key: Buffer;
  readonly #keyId: string;

  constructor(secret: string) {
    const derive = (purpose: string, bytes: number): Buffer =>
      Buffer.from(hkdfSync("sha256", secret, "belfry", purpose, bytes));
    this.#key = derive("credentials", 32);
    this.#keyId = derive("key id", 8).toString("hex");
  }

  seal(label: string, plain: Uint8Array): Sealed {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv("aes-256-gcm", this.#key, nonce).setAAD(Buffer.from(label));
    const ciphertext = Buffer.concat([cipher.update(plain), cipher.final()]);
    return { keyId: this.#keyId, data: new Binary(Buffer.concat([nonce, cipher.getAuthTag(), ciphertext])) };
  }

  open(label: string, { keyId, data }: Sealed): Uint8Array {
    if (keyId !== this.#keyId) {
      throw new BelfryError(
        Code.FailedPrecondition,
        "The credentials were stored under another BELFRY_ENCRYPTION_KEY; restore that key, or set them again",
      );
    }
    const bytes = data.value();
    const decipher = createDecipheriv("aes-256-gcm", this.#key, bytes.subarray(0, NONCE_BYTES));
    decipher.setAAD(Buffer.from(label)).setAuthTag(bytes.subarray(NONCE_BYTES, HEADER_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(HEADER_BYTES)), decipher.final()]);
  }
}
