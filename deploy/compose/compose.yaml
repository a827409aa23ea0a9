# Three etcd members, two coordinators and any number of workers on one host.
# See docs/deployment.md.
#
#   make build image image-etcd
#   bin/keybeat secrets deploy/compose/secrets
#   docker compose -f deploy/compose/compose.yaml up -d --scale worker=4

x-confined: &confined
  restart: unless-stopped
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  logging: {driver: json-file, options: {max-size: 10m, max-file: "3"}}

x-etcd: &etcd
  <<: *confined
  image: ${ETCD_IMAGE:-keybeat-etcd}
  # etcd, which without data joins under a new identity or waits. It takes no flags.
  command: [etcd-member]
  networks: [etcd]
  secrets: [etcd-ca.crt, etcd.crt, etcd.key]

x-etcd-settings: &etcd-settings
  ETCD_DATA_DIR: /var/lib/etcd/data
  ETCD_INITIAL_CLUSTER: etcd-0=https://etcd-0:2380,etcd-1=https://etcd-1:2380,etcd-2=https://etcd-2:2380
  ETCD_AUTO_COMPACTION_RETENTION: 1h
  ETCD_LISTEN_CLIENT_URLS: https://0.0.0.0:2379
  ETCD_CLIENT_CERT_AUTH: "true"
  ETCD_TRUSTED_CA_FILE: /run/secrets/etcd-ca.crt
  ETCD_CERT_FILE: /run/secrets/etcd.crt
  ETCD_KEY_FILE: /run/secrets/etcd.key
  ETCD_LISTEN_PEER_URLS: https://0.0.0.0:2380
  ETCD_PEER_CLIENT_CERT_AUTH: "true"
  ETCD_PEER_TRUSTED_CA_FILE: /run/secrets/etcd-ca.crt
  ETCD_PEER_CERT_FILE: /run/secrets/etcd.crt
  ETCD_PEER_KEY_FILE: /run/secrets/etcd.key
  # A peer is known by the name in its certificate, since its address changes.
  ETCD_PEER_CERT_ALLOWED_CN: etcd
  ETCD_PEER_SKIP_CLIENT_SAN_VERIFICATION: "true"
  # So that 'docker compose exec etcd-0 etcdctl' needs no flags.
  ETCDCTL_CACERT: /run/secrets/etcd-ca.crt
  ETCDCTL_CERT: /run/secrets/etcd.crt
  ETCDCTL_KEY: /run/secrets/etcd.key

# A variable without a value is passed on from the shell or from .env, if set.
x-store: &store
  KEYBEAT_STORE: ${KEYBEAT_STORE:-file:///var/lib/keybeat/store}
  KEYBEAT_INSECURE:
  AWS_REGION:
  AWS_ACCESS_KEY_ID:
  AWS_SECRET_ACCESS_KEY:
  AWS_SESSION_TOKEN:

x-coordinator: &coordinator
  <<: *confined
  image: ${IMAGE:-keybeat}
  command: [coordinator]
  environment:
    <<: *store
    KEYBEAT_LISTEN: ":7070"
    KEYBEAT_HTTP_LISTEN: ":9090"
    KEYBEAT_TLS_CERT: /run/secrets/coordinator.crt
    KEYBEAT_TLS_KEY: /run/secrets/coordinator.key
    KEYBEAT_SUBMITTER_TOKEN_FILE: /run/secrets/submitter.token
    KEYBEAT_WORKER_TOKEN_FILE: /run/secrets/worker.token
    KEYBEAT_ETCD: https://etcd-0:2379,https://etcd-1:2379,https://etcd-2:2379
    KEYBEAT_ETCD_CA: /run/secrets/etcd-ca.crt
    KEYBEAT_ETCD_CERT: /run/secrets/etcd-client.crt
    KEYBEAT_ETCD_KEY: /run/secrets/etcd-client.key
    KEYBEAT_ALLOW_ROOT:
  networks: [default, etcd]
  volumes: ["store:/var/lib/keybeat"]
  secrets: [coordinator.crt, coordinator.key, submitter.token, worker.token, etcd-ca.crt, etcd-client.crt, etcd-client.key]
  depends_on: [etcd-0, etcd-1, etcd-2]

services:
  etcd-0:
    <<: *etcd
    environment:
      <<: *etcd-settings
      ETCD_NAME: etcd-0
      ETCD_ADVERTISE_CLIENT_URLS: https://etcd-0:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: https://etcd-0:2380
    volumes: ["etcd-0:/var/lib/etcd"]
  etcd-1:
    <<: *etcd
    environment:
      <<: *etcd-settings
      ETCD_NAME: etcd-1
      ETCD_ADVERTISE_CLIENT_URLS: https://etcd-1:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: https://etcd-1:2380
    volumes: ["etcd-1:/var/lib/etcd"]
  etcd-2:
    <<: *etcd
    environment:
      <<: *etcd-settings
      ETCD_NAME: etcd-2
      ETCD_ADVERTISE_CLIENT_URLS: https://etcd-2:2379
      ETCD_INITIAL_ADVERTISE_PEER_URLS: https://etcd-2:2380
    volumes: ["etcd-2:/var/lib/etcd"]

  coordinator-0:
    <<: *coordinator
    ports: ["${PUBLISH_0:-127.0.0.1:7070}:7070"]
  coordinator-1:
    <<: *coordinator
    ports: ["${PUBLISH_1:-127.0.0.1:7071}:7070"]

  worker:
    <<: *confined
    image: ${IMAGE:-keybeat}
    command: [worker]
    environment:
      <<: *store
      KEYBEAT_COORDINATOR: coordinator-0:7070,coordinator-1:7070
      KEYBEAT_HTTP_LISTEN: ":9090"
      KEYBEAT_TLS_CA: /run/secrets/ca.crt
      KEYBEAT_TOKEN_FILE: /run/secrets/worker.token
      KEYBEAT_WORKERS:
    # Scratch space is on disk, as a recording may be larger than memory.
    volumes: ["store:/var/lib/keybeat", "scratch:/tmp"]
    secrets: [ca.crt, worker.token]

networks:
  default:
  etcd: {internal: true}

volumes:
  etcd-0:
  etcd-1:
  etcd-2:
  store:
  scratch:

secrets:
  ca.crt: {file: secrets/ca.crt}
  coordinator.crt: {file: secrets/coordinator.crt}
  coordinator.key: {file: secrets/coordinator.key}
  submitter.token: {file: secrets/submitter.token}
  worker.token: {file: secrets/worker.token}
  etcd-ca.crt: {file: secrets/etcd-ca.crt}
  etcd.crt: {file: secrets/etcd.crt}
  etcd.key: {file: secrets/etcd.key}
  etcd-client.crt: {file: secrets/etcd-client.crt}
  etcd-client.key: {file: secrets/etcd-client.key}
