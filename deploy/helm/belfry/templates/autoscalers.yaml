{{- range $name, $service := include "belfry.services" . | fromYaml }}
{{- if .autoscaling.enabled }}
{{- if gt (int .replicas) (int .autoscaling.maxReplicas) }}
{{- fail (printf "%s: replicas is above autoscaling.maxReplicas" $name) }}
{{- end }}
---
{{- if .channels }}
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  {{- include "belfry.metadata" (list $ $name) | nindent 2 }}
spec:
  scaleTargetRef:
    name: {{ include "belfry.name" $ }}-{{ $name }}
  minReplicaCount: {{ .replicas }}
  maxReplicaCount: {{ .autoscaling.maxReplicas }}
  triggers:
    # A batch leaves the bus when it is claimed, so a busy dispatcher that still has room shows no lag.
    - type: cpu
      metricType: Utilization
      metadata: { value: {{ quote .autoscaling.cpuPercent }} }
    {{- range $channel := .channels }}
    {{- range $lane := list "transactional" "marketing" }}
    - type: nats-jetstream
      name: {{ $channel }}-{{ $lane }}
      metadata:
        natsServerMonitoringEndpoint: {{ required "a dispatcher that scales needs keda.natsMonitoringEndpoint" $.Values.keda.natsMonitoringEndpoint | quote }}
        useHttps: {{ quote $.Values.keda.useHttps }}
        account: {{ quote $.Values.keda.account }}
        stream: BELFRY_DISPATCH
        consumer: belfry-dispatch-{{ $channel }}-{{ $lane }}
        lagThreshold: {{ quote $.Values.keda.lagThreshold }}
    {{- end }}
    {{- end }}
{{- else }}
apiVersion: autoscaling/v2
kind: HorizontalPodAutoscaler
metadata:
  {{- include "belfry.metadata" (list $ $name) | nindent 2 }}
spec:
  scaleTargetRef:
    apiVersion: apps/v1
    kind: Deployment
    name: {{ include "belfry.name" $ }}-{{ $name }}
  minReplicas: {{ .replicas }}
  maxReplicas: {{ .autoscaling.maxReplicas }}
  metrics:
    - type: Resource
      resource:
        name: cpu
        target: { type: Utilization, averageUtilization: {{ .autoscaling.cpuPercent }} }
{{- end }}
{{- end }}
{{- end }}
