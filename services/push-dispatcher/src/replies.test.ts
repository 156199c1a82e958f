import { AddressEffect } from "@belfry/contracts/delivery/v1/delivery";
import { expect, test } from "vitest";
import { classifyReply as adm } from "./adm.ts";
import { classifyReply as apns } from "./apns.ts";
import { classifyReply as fcm } from "./fcm.ts";
import { classifyReply as webPush } from "./webpush.ts";

const NOW = Date.UTC(2026, 0, 1);

function replyOf(status, body, retryAfter?) {
  const headers = new Map(retryAfter ? [["retry-after", retryAfter]] : []);
  return {
    status,
    statusText: "",
    headers,
    body: Buffer.from(typeof body === "string" ? body : JSON.stringify(body)),
  };
}

/** The kind and the reason, then any wait in seconds, and whether the address is retired. */
function summary({ verdict: { kind, reason, afterMs, addressEffect } }) {
  return [kind, reason, afterMs / 1000, addressEffect === AddressEffect.RETIRE && "retire"]
    .filter(Boolean)
    .join(" ");
}

/** Gives a row for each of the codes that share a verdict. */
const rows = (table) =>
  table.flatMap(([status, codes, verdict, ...more]) =>
    codes.split(" ").map((code) => [status, code, verdict, ...more]),
  );

const REFUSED = "hold credentials_refused 300";
const GONE = "failed address_gone retire";

test.each(
  rows([
    [410, "Unregistered ExpiredToken", GONE],
    [410, "Unheard", "failed bad_request"],
    [400, "BadDeviceToken DeviceTokenNotForTopic", "suspect address_unknown"],
    [400, "BadCollapseId BadExpirationDate BadMessageId BadPriority DuplicateHeaders", "failed bad_request"],
    [400, "InvalidPushType MissingDeviceToken MissingTopic PayloadEmpty", "failed bad_request"],
    [404, "BadPath", "failed bad_request"],
    [405, "MethodNotAllowed", "failed bad_request"],
    [413, "PayloadTooLarge", "failed payload_too_large"],
    [400, "BadTopic TopicDisallowed", REFUSED],
    [
      403,
      "BadCertificate BadCertificateEnvironment Forbidden InvalidProviderToken MissingProviderToken",
      REFUSED,
    ],
    [403, "BadEnvironmentKeyIdInToken BadEnvironmentKeyInToken ExpiredProviderToken", REFUSED],
    [403, "UnrelatedKeyIdInToken", "retry network_error"],
    [400, "IdleTimeout", "retry network_error"],
    [429, "TooManyRequests", "retry address_throttled"],
    [429, "TooManyProviderTokenUpdates", "back-off throttled"],
    [500, "InternalServerError", "retry server_error 900"],
    [503, "ServiceUnavailable Shutdown", "retry server_error 900"],
  ]),
)("APNs %i %s: %s", (status, reason, verdict) => {
  expect(summary(apns(replyOf(status, { reason, timestamp: NOW }), NOW - 1, NOW, 900_000))).toBe(verdict);
});

const blaming = (field, description) => ({ fieldViolations: [{ field, description }] });

test.each(
  rows([
    [404, "UNREGISTERED", GONE],
    [400, "INVALID_ARGUMENT", "failed bad_request"],
    [400, "INVALID_ARGUMENT", "failed bad_request", blaming("message.android.ttl", "Invalid value")],
    [
      400,
      "INVALID_ARGUMENT",
      "failed address_invalid retire",
      blaming("message.token", "Invalid registration token"),
    ],
    [400, "INVALID_ARGUMENT", "suspect address_unknown", blaming("message.fid", "Invalid value")],
    [403, "SENDER_ID_MISMATCH", "suspect address_unknown"],
    [401, "THIRD_PARTY_AUTH_ERROR APNS_AUTH_ERROR", "suspect forbidden"],
    [401, "", REFUSED],
    [403, "", REFUSED],
    [404, "", REFUSED],
    [429, "QUOTA_EXCEEDED", "back-off throttled 60"],
    [500, "INTERNAL", "retry server_error 10"],
    [503, "UNAVAILABLE", "retry server_error 10"],
    [503, "UNAVAILABLE", "back-off unavailable 30", {}, "30"],
  ]),
)("FCM %i %s: %s", (status, errorCode, verdict, detail = {}, retryAfter = "") => {
  const own = { "@type": "type.googleapis.com/google.firebase.fcm.v1.FcmError", errorCode };
  const error = { code: status, details: errorCode ? [detail, own] : undefined };
  expect(summary(fcm(replyOf(status, { error }, retryAfter), NOW))).toBe(verdict);
});

test.each(
  rows([
    [202, "", "accepted accepted"],
    [404, "102 BadPath", GONE],
    [410, "103 105 106", GONE],
    [400, "101 110 BadTtl BadUrgency BadWebPushRequest BadWebPushTopic", "failed bad_request"],
    [413, "104 PayloadTooLarge", "failed payload_too_large"],
    [401, "109", "suspect forbidden"],
    [403, "BadJwtToken", "suspect forbidden"],
    [400, "BadAuthorizationHeader BadVapidPublicKey VapidPkHashMismatch", "suspect forbidden"],
    [429, "TooManyRequests", "retry throttled"],
    [406, "", "retry throttled"],
    [400, "IdleTimeout", "retry server_error"],
    [502, "900", "retry server_error"],
    [503, "201 Shutdown", "retry server_error 120", "120"],
  ]),
)("Web Push %i %s: %s", (status, code, verdict, retryAfter = "") => {
  const body = Number(code) ? { errno: Number(code) } : { reason: code };
  expect(summary(webPush(replyOf(status, body, retryAfter), NOW))).toBe(verdict);
});

test.each(
  rows([
    [400, "Unregistered", GONE],
    [400, "InvalidRegistrationId", "suspect address_unknown"],
    [
      400,
      "InvalidData InvalidConsolidationKey InvalidExpiration InvalidChecksum InvalidType",
      "failed bad_request",
    ],
    [413, "MessageTooLarge", "failed payload_too_large"],
    [401, "AccessTokenExpired", REFUSED],
    [429, "MaxRateExceeded", "back-off throttled 90", new Date(NOW + 90_000).toUTCString()],
    [500, "", "retry server_error 5", "5"],
    [503, "", "back-off unavailable 5", "5"],
  ]),
)("ADM %i %s: %s", (status, reason, verdict, retryAfter = "") => {
  expect(summary(adm(replyOf(status, { reason }, retryAfter), "id", NOW))).toBe(verdict);
});
