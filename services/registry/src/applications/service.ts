import { channelOfCredentials } from "@belfry/channels";
import {
  checkEnum,
  checkRequired,
  enumName,
  invalid,
  isRefusal,
  parseEnum,
  readPage,
} from "@belfry/contracts";
import { ChannelSchema } from "@belfry/contracts/common/v1/channel";
import {
  type Application,
  ApplicationSchema,
  type ApplicationService,
  Environment,
  EnvironmentSchema,
  type Pause,
  PauseSchema,
} from "@belfry/contracts/registry/v1/application";
import type { Handlers } from "@belfry/runtime";
import { create } from "@bufbuild/protobuf";
import { timestampDate, timestampFromDate } from "@bufbuild/protobuf/wkt";
import type { ApplicationDocument, Applications, PauseDocument } from "./store.ts";

export const MAX_NAME_LENGTH = 256;

export function applicationHandlers(
  applications: Applications,
  extraHosts: readonly string[],
): Handlers<typeof ApplicationService> {
  return {
    async createApplication({ name, environment, openDeviceApi }) {
      const created = await applications.create({
        name: checkRequired("name", name, MAX_NAME_LENGTH),
        environment: checkEnum("environment", EnvironmentSchema, environment || Environment.DEVELOPMENT),
        openDeviceApi,
      });
      return { application: describe(created) };
    },

    async getApplication({ code }, { caller }) {
      return { application: describe(await applications.get(caller.require(code))) };
    },

    async listApplications(request, { caller }) {
      const read = (after: string, limit: number): Promise<ApplicationDocument[]> =>
        applications.list(caller.reach, after, limit);
      const { items, nextPageToken } = await readPage(request, read, ({ _id }) => _id);
      return { applications: items.map(describe), nextPageToken };
    },

    async setCredentials({ application, credentials }, { caller }) {
      const code = caller.require(application);
      if (credentials === undefined) throw invalid("credentials are required");
      const rules = channelOfCredentials(credentials);
      rules.checkCredentials(credentials, extraHosts);
      return { application: describe(await applications.setCredentials(code, rules.channel, credentials)) };
    },

    async getChannelSetup({ application: code, channel }) {
      const application = await applications.get(code);
      const { revision, pause } = application.channels[enumName(ChannelSchema, channel)] ?? {};
      try {
        const credentials = applications.credentialsOf(application, channel);
        return { credentials, revision, pause: pause && describePause(pause) };
      } catch (error) {
        if (!isRefusal(error)) throw error;
        return { revision, pause: pause && describePause(pause), problem: error.message };
      }
    },

    async reportPause({ application, channel, revision, pause }) {
      if (pause === undefined) {
        await applications.endPause(application, channel, revision);
      } else {
        const retryTime = pause.retryTime && timestampDate(pause.retryTime);
        await applications.beginPause(application, channel, revision, { ...pause, retryTime });
      }
      return {};
    },
  };
}

function describe({
  _id,
  name,
  environment,
  openDeviceApi,
  createTime,
  channels,
}: ApplicationDocument): Application {
  return create(ApplicationSchema, {
    code: _id,
    name,
    environment,
    openDeviceApi,
    createTime: timestampFromDate(createTime),
    channels: Object.entries(channels).map(([channel, { credentialsUpdateTime, pause }]) => ({
      channel: parseEnum(ChannelSchema, channel),
      credentialsUpdateTime: credentialsUpdateTime && timestampFromDate(credentialsUpdateTime),
      pause: pause && describePause(pause),
    })),
  });
}

function describePause({ reason, detail, startTime, retryTime }: PauseDocument): Pause {
  return create(PauseSchema, {
    reason,
    detail,
    startTime: timestampFromDate(startTime),
    retryTime: retryTime && timestampFromDate(retryTime),
  });
}
