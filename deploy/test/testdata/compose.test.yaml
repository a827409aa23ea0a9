# What the test adds to deploy/compose/compose.yaml: an S3 server, short leases,
# and no resolver, so that the name of a stopped container is asked of nobody.
x-coordinator: &coordinator
  dns: [127.0.0.1]
  environment: [AWS_EC2_METADATA_DISABLED=true, KEYBEAT_LEASE_TTL, KEYBEAT_ATTEMPTS, KEYBEAT_BACKOFF, KEYBEAT_SHARD_FRAMES]

services:
  etcd-0: {dns: [127.0.0.1]}
  etcd-1: {dns: [127.0.0.1]}
  etcd-2: {dns: [127.0.0.1]}
  coordinator-0: *coordinator
  coordinator-1: *coordinator
  worker:
    dns: [127.0.0.1]
    # That mode waits 3 s, not 30, for a connection to an address that has gone.
    environment: [AWS_EC2_METADATA_DISABLED=true, AWS_DEFAULTS_MODE=standard]
  s3:
    image: ${IMAGE}
    command: [/s3, -listen, "0.0.0.0:9000", -dir, /var/lib/keybeat, -ration, "0", keybeat]
    environment: [AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY]
    dns: [127.0.0.1]
    ports: ["${PUBLISH_S3}:9000"]
    volumes: ["${S3_PROGRAM}:/s3:ro", "s3:/var/lib/keybeat"]

volumes:
  s3:
