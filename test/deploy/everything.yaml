# Values that turn on every part of the chart.
image: { repository: registry.example.com/belfry, pullSecrets: [registry] }
mongodb: { tlsSecret: mongodb-tls }
nats: { caSecret: nats-ca, certSecret: nats-client, credsSecret: nats-user }
grpc: { tlsSecret: grpc-tls }
extraCaSecret: roots
defaults:
  autoscaling: { enabled: true }
  env:
    OTEL_EXPORTER_OTLP_ENDPOINT: http://collector.example.com:4318
    OTEL_EXPORTER_OTLP_HEADERS: { secretKeyRef: { name: collector, key: headers } }
  podAnnotations: { example.com/team: push }
  podLabels: { team: push }
  nodeSelector: { kubernetes.io/os: linux }
  tolerations: [{ key: spot, operator: Exists }]
  affinity:
    nodeAffinity:
      preferredDuringSchedulingIgnoredDuringExecution:
        - { weight: 1, preference: { matchExpressions: [{ key: spot, operator: Exists }] } }
  priorityClassName: high
services:
  messaging-dispatcher: { enabled: true }
keda: { natsMonitoringEndpoint: "nats-headless.nats.svc:8222" }
service: { type: LoadBalancer, annotations: { example.com/internal: "true" } }
ingress: { enabled: true, className: nginx, host: push.example.com, tlsSecret: push-tls }
grpcIngress: { enabled: true, className: nginx, host: grpc.example.com, tlsSecret: push-tls }
networkPolicy:
  gatewayFrom: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: ingress } } }]
  metricsFrom: [{ namespaceSelector: { matchLabels: { kubernetes.io/metadata.name: monitoring } } }]
monitoring:
  serviceMonitor: { enabled: true, labels: { release: prometheus } }
  alerts: { enabled: true }
  dashboard: { enabled: true }
