// Loaded into each service in place of a cluster's DNS. It answers from a file, and asks no name server.
import { promises as dns } from "node:dns";
import { readFile } from "node:fs/promises";

dns.lookup = async (name) => {
  const addresses = JSON.parse(await readFile(process.env.CLUSTER_HOSTS, "utf8"))[name];
  if (!addresses?.length) throw Object.assign(new Error(`${name} is not found`), { code: "ENOTFOUND" });
  return addresses.map((address) => ({ address, family: 4 }));
};
