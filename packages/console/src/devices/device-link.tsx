import type { ReactNode } from "react";
import { Link } from "react-router";
import { usePath } from "../shell/application.ts";

/** A hwid can be any text, `..` too, so it goes in the query. */
export function DeviceLink({ hwid }: { hwid: string }): ReactNode {
  return <Link to={`${usePath()("devices", "device")}?${new URLSearchParams({ hwid })}`}>{hwid}</Link>;
}
