import { beforeEach } from "vitest";

/** As `beforeAll`, for a set-up that polls, which Vitest allows only within a test. */
export function beforeFirst(setUp: () => Promise<void>) {
  let done: Promise<void> | undefined;
  beforeEach(() => {
    done ??= setUp();
    return done;
  });
}
