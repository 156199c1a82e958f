import { channelFor } from "@belfry/channels";
import { checkEnum, checkLength, dateOf, invalid } from "@belfry/contracts";
import { type Platform, PlatformSchema } from "@belfry/contracts/common/v1/platform";
import type { RegisterDeviceRequest } from "@belfry/contracts/registry/v1/device";
import {
  BUILT_IN,
  type DeviceDocument,
  type InstallationDocument,
  parseTimeZone,
  putTag,
} from "@belfry/devices";
import {
  checkHwid,
  ensureInstallation,
  MAX_ID_LENGTH,
  setAddress,
  setPlatform,
  setTimeZone,
} from "./installation.ts";

const MAX_ADDRESS_LENGTH = 4096;
const MAX_LANGUAGE_LENGTH = 64;

/** What a device says of itself, checked. An empty field keeps its stored value. */
export interface Registration {
  application: string;
  hwid: string;
  platform: Platform;
  address: string;
  addressExpireTime: Date | undefined;
  language: string;
  timeZone: string;
  userId: string;
}

export function checkRegistration(
  request: RegisterDeviceRequest,
  application: string,
  extraHosts: readonly string[],
  now: number,
): Registration {
  const hwid = checkHwid(request.hwid);
  const platform = checkEnum("platform", PlatformSchema, request.platform);
  const address = checkLength("the address", request.address, MAX_ADDRESS_LENGTH);
  const rules = channelFor(platform);
  if (address !== "") rules?.checkAddress(address, extraHosts);
  const given = dateOf(request.addressExpireTime);
  if (given && address === "") throw invalid("an expiry time needs an address");
  if (given && !(Number(given) > now))
    throw invalid("the address has expired; the app must ask for a new one");
  return {
    application,
    hwid,
    platform,
    address,
    addressExpireTime:
      given ?? (rules?.addressLifetimeMs ? new Date(now + rules.addressLifetimeMs) : undefined),
    language: checkLength("language", request.language, MAX_LANGUAGE_LENGTH).trim(),
    timeZone: request.timeZone && parseTimeZone(request.timeZone),
    userId: checkLength("user_id", request.userId, MAX_ID_LENGTH),
  };
}

export function register(
  device: DeviceDocument,
  registration: Registration,
  now: number,
): InstallationDocument {
  const { application, platform, address, language, timeZone, userId } = registration;
  setPlatform(device, application, platform);
  const installation = ensureInstallation(device, application);
  if (address !== "") setAddress(installation, address, registration.addressExpireTime, now);
  if (language !== "") putTag(device, BUILT_IN.language, language);
  if (timeZone !== "") setTimeZone(device, timeZone, now);
  if (userId !== "") installation.userId = userId;
  return installation;
}
