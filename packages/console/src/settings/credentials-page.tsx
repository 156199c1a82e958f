import { type Channel, ChannelSchema } from "@belfry/contracts/common/v1/channel";
import { CredentialService } from "@belfry/contracts/dispatch/v1/credential";
import type { ChannelStatus } from "@belfry/contracts/registry/v1/application";
import { useMutation } from "@connectrpc/connect-query";
import { type ReactNode, useState } from "react";
import { BLOCKS } from "../compose/blocks.ts";
import { formatTime } from "../lib/format.ts";
import { enumLabel, enumOptions, labelOf } from "../lib/labels.ts";
import { useApplication } from "../shell/application.ts";
import { Button } from "../ui/buttons.tsx";
import { Badge, Notice, Problem } from "../ui/notice.tsx";
import { Card } from "../ui/page.tsx";
import { CredentialsDialog } from "./credentials-dialog.tsx";
import { SettingsSection } from "./section.tsx";

export default function CredentialsPage(): ReactNode {
  return (
    <SettingsSection>
      <p className="muted">
        Credentials are stored encrypted and never shown again. A check signs in to the provider, and sends
        nothing.
      </p>
      <div className="columns">
        {enumOptions<Channel>(ChannelSchema).map(([channel]) => (
          <ChannelCard key={channel} channel={channel} />
        ))}
      </div>
    </SettingsSection>
  );
}

function ChannelCard({ channel }: { channel: Channel }): ReactNode {
  const { code: application, channels } = useApplication();
  const status = channels.find((each) => each.channel === channel);
  const setTime = status?.credentialsUpdateTime;
  const [isEditing, setEditing] = useState(false);
  const check = useMutation(CredentialService.method.checkCredentials);
  const title = enumLabel(ChannelSchema, channel);
  const reached = Object.values(BLOCKS).flatMap((block) => (block.channel === channel ? block.label : []));
  function close(): void {
    setEditing(false);
    check.reset();
  }
  return (
    <Card title={title} note={`For ${reached.join(", ")}`} actions={<StatusBadge status={status} />}>
      <div className="row spread">
        <span className="muted small">{setTime ? `Set ${formatTime(setTime)}` : "No credentials yet"}</span>
        <div className="row">
          {setTime && (
            <Button busy={check.isPending} onClick={() => check.mutate({ application, channel })}>
              Check
            </Button>
          )}
          <Button onClick={() => setEditing(true)}>{setTime ? "Replace" : "Set up"}</Button>
        </div>
      </div>
      {status?.pause && <Notice tone="warn">{status.pause.detail || labelOf(status.pause.reason)}</Notice>}
      {check.data && <Notice tone={check.data.ok ? "good" : "bad"}>{check.data.detail}</Notice>}
      <Problem error={check.error} />
      {isEditing && <CredentialsDialog channel={channel} onClose={close} />}
    </Card>
  );
}

function StatusBadge({ status }: { status: ChannelStatus | undefined }): ReactNode {
  if (status?.pause) return <Badge tone="warn">Paused</Badge>;
  return status?.credentialsUpdateTime && <Badge tone="good">Set</Badge>;
}
