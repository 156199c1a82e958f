{{- range $name, $_ := include "belfry.services" . | fromYaml }}
{{- if .disruptionBudget.enabled }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  {{- include "belfry.metadata" (list $ $name) | nindent 2 }}
spec:
  maxUnavailable: {{ .disruptionBudget.maxUnavailable }}
  # While MongoDB or NATS is away no pod is ready, which must not block the drain of a node.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "belfry.selector" (list $ $name) | nindent 6 }}
{{- end }}
{{- end }}
