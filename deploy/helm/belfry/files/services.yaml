# What each service needs. Its settings, mounts, network policy and scaling triggers all follow from this.
gateway:
  calls: [registry, segmentation, scheduler, analytics, wns-dispatcher, push-dispatcher, messaging-dispatcher]
registry:
  uses: [mongodb, nats]
segmentation:
  calls: [registry]
  uses: [mongodb]
scheduler:
  calls: [registry, segmentation]
  uses: [mongodb, nats]
analytics:
  calls: [registry, scheduler]
  uses: [mongodb, nats]
wns-dispatcher:
  calls: [registry, scheduler]
  uses: [nats, providers]
  channels: [wns]
push-dispatcher:
  calls: [registry, scheduler]
  uses: [nats, providers]
  channels: [apns, fcm, webpush, adm]
messaging-dispatcher:
  calls: [registry, scheduler]
  uses: [nats, providers, smtp]
  channels: [email, sms, whatsapp, line, kakao]
