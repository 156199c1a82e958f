import { MessagingService } from "@belfry/contracts/messaging/v1/messaging";
import { PenLine } from "lucide-react";
import type { ReactNode } from "react";
import { Link } from "react-router";
import { useMay } from "../api/access.ts";
import { usePath } from "../shell/application.ts";

export function ComposeLink(): ReactNode {
  const path = usePath();
  return (
    useMay()(MessagingService.method.notify) && (
      <Link to={path("compose")} className="button primary">
        <PenLine /> New message
      </Link>
    )
  );
}
