import { Platform } from "./gen/belfry/common/v1/platform_pb.ts";

/** The platforms whose push service has closed. */
export const RETIRED_PLATFORMS: readonly Platform[] = [
  Platform.BLACKBERRY,
  Platform.ASHA,
  Platform.WINDOWS_PHONE,
  Platform.BADA,
];
