import { execFileSync } from "node:child_process";
import { parseAllDocuments } from "yaml";

/** What `helm template` makes of the chart, with `values` on top of any that `options` name. */
export function render(values: object = {}, options: string[] = [], release = "belfry") {
  const output = execFileSync(
    "helm",
    [
      ...["template", release, "deploy/helm/belfry", "--namespace=push", "--kube-version=1.37.0"],
      ...[...options, "--values=-"],
    ],
    {
      input: JSON.stringify({ image: { repository: "belfry" }, ...values }),
      encoding: "utf8",
      stdio: "pipe",
    },
  );
  const objects = parseAllDocuments(output).flatMap((document) => document.toJS() ?? []);
  const all = (kind: string) => objects.filter((object) => object.kind === kind);
  const one = (kind: string, name: string) =>
    all(kind).find(({ metadata }) => metadata.labels["app.kubernetes.io/component"] === name);
  const pods = all("Deployment").map(({ spec: { template } }) => {
    const [container] = template.spec.containers;
    const env = Object.fromEntries(
      container.env.map(({ name, value, valueFrom }) => [name, value ?? valueFrom]),
    );
    return { name: container.name, labels: template.metadata.labels, spec: template.spec, container, env };
  });
  return { objects, all, one, pods, pod: (name: string) => pods.find((pod) => pod.name === name) };
}

export type Chart = ReturnType<typeof render>;
export type Pod = Chart["pods"][number];

export function selects(selector: Record<string, string>, labels: Record<string, string>) {
  return Object.entries(selector).every(([name, value]) => labels[name] === value);
}

/** The names under which a cluster's DNS gives a pod's own address: those of its headless Services. */
export function hostNames(chart: Chart, pod: Pod): string[] {
  return chart
    .all("Service")
    .filter(({ spec }) => spec.clusterIP === "None" && selects(spec.selector, pod.labels))
    .map(({ metadata }) => `${metadata.name}.${metadata.namespace}.svc`);
}
