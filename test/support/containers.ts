import { GenericContainer, getContainerRuntimeClient, Wait } from "testcontainers";
import type { Server } from "./servers.ts";

export function hasDockerEngine() {
  return getContainerRuntimeClient().then(
    () => true,
    () => false,
  );
}

export async function startContainer(name: "mongod" | "nats-server"): Promise<Server> {
  const [image, port, command, ready] =
    name === "mongod"
      ? ["mongo:8", 27_017, ["--replSet", "belfry", "--bind_ip_all"], /Waiting for connections/]
      : ["nats:2", 4222, ["--jetstream"], /Server is ready/];
  const container = await new GenericContainer(image)
    .withCommand(command)
    .withExposedPorts(port)
    .withWaitStrategy(Wait.forLogMessage(ready))
    .start();
  const address = `${container.getHost()}:${container.getMappedPort(port)}`;
  if (name === "nats-server") return { url: `nats://${address}`, stop: () => container.stop() };

  const script = "rs.initiate(); while (!db.hello().isWritablePrimary) sleep(100)";
  const { exitCode, output } = await container.exec(["mongosh", "--quiet", "--eval", script]);
  if (exitCode !== 0) throw new Error(`The MongoDB container did not become primary: ${output}`);
  return { url: `mongodb://${address}/?directConnection=true`, stop: () => container.stop() };
}
