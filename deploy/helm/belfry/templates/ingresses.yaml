{{- range $port, $ingress := dict "http" .Values.ingress "grpc" .Values.grpcIngress }}
{{- if .enabled }}
{{- $annotations := deepCopy (.annotations | default dict) }}
{{- if eq $port "grpc" }}
{{- $_ := merge $annotations (dict "nginx.ingress.kubernetes.io/backend-protocol" (ternary "GRPC" "GRPCS" (empty $.Values.grpc.tlsSecret))) }}
{{- end }}
---
apiVersion: networking.k8s.io/v1
kind: Ingress
metadata:
  {{- include "belfry.metadata" (list $ $port) | nindent 2 }}
  annotations:
    {{- toYaml $annotations | nindent 4 }}
spec:
  {{- with .className }}
  ingressClassName: {{ quote . }}
  {{- end }}
  {{- if .tlsSecret }}
  tls:
    - { hosts: [{{ quote .host }}], secretName: {{ quote .tlsSecret }} }
  {{- end }}
  rules:
    - host: {{ required "an enabled Ingress needs a host" .host | quote }}
      http:
        paths:
          - path: /
            pathType: Prefix
            backend:
              service:
                name: {{ include "belfry.name" $ }}-api
                port: { name: {{ $port }} }
{{- end }}
{{- end }}
