# The team deployment. See docs/operating.md.
name: flightsift

x-flightsift: &flightsift
  build: .
  init: true
  restart: unless-stopped
  environment:
    FLIGHTSIFT_DATABASE_URL: postgresql://flightsift@postgres/flightsift
    PGPASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=... in a file named .env}
    FLIGHTSIFT_BROKER_URL: redis://redis
    FLIGHTSIFT_HEARTBEAT_FILE: /tmp/heartbeat
    FLIGHTSIFT_PUBLIC_URL: ${FLIGHTSIFT_PUBLIC_URL:-http://localhost:8000}
    # A proxy on the host arrives from this network's gateway.
    FLIGHTSIFT_TRUSTED_PROXIES: ${FLIGHTSIFT_TRUSTED_PROXIES:-${FLIGHTSIFT_SUBNET:-10.213.57.0/24}}
    FLIGHTSIFT_LOG_LEVEL: ${FLIGHTSIFT_LOG_LEVEL:-info}
    # Each of these is passed on if .env sets it.
    FLIGHTSIFT_ALLOWED_HOSTS:
    FLIGHTSIFT_SMTP_URL:
    FLIGHTSIFT_MAIL_FROM:
    FLIGHTSIFT_BLOB_URL:
    FLIGHTSIFT_TILE_URL:
    FLIGHTSIFT_TILE_CREDIT:
    FLIGHTSIFT_TERRAIN_URL:
    FLIGHTSIFT_OIDC_ISSUER:
    FLIGHTSIFT_OIDC_CLIENT_ID:
    FLIGHTSIFT_OIDC_CLIENT_SECRET:
    FLIGHTSIFT_OIDC_SCOPES:
    FLIGHTSIFT_OIDC_GROUPS_CLAIM:
    FLIGHTSIFT_WORKER_PROCESSES:
    FLIGHTSIFT_LEASE_S:
    FLIGHTSIFT_JOB_LIMIT_S:
    FLIGHTSIFT_TRAINING_LIMIT_S:
    FLIGHTSIFT_JOB_MEMORY_BYTES:
    FLIGHTSIFT_REQUESTS_PER_MINUTE:
    FLIGHTSIFT_MAX_UPLOAD_BYTES:
    AWS_ACCESS_KEY_ID:
    AWS_SECRET_ACCESS_KEY:
    AWS_DEFAULT_REGION:
    AWS_ENDPOINT_URL:
    SSL_CERT_FILE:
  volumes:
    - data:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy

services:
  web:
    <<: *flightsift
    ports:
      - ${FLIGHTSIFT_BIND:-127.0.0.1}:8000:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request; urllib.request.urlopen("http://127.0.0.1:8000/healthz")
      interval: 10s
      timeout: 5s
      start_period: 60s

  worker:
    <<: *flightsift
    command: flightsift worker
    stop_grace_period: 60s
    healthcheck:
      # The worker touches this file each time that it has looked at the job table.
      test: find /tmp/heartbeat -mmin -1 | grep -q .
      interval: 10s
      timeout: 5s
      start_period: 60s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: flightsift
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put POSTGRES_PASSWORD=... in a file named .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username flightsift
      interval: 5s
      timeout: 5s
      start_period: 30s

  redis:
    image: redis:7
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 5s

networks:
  default:
    ipam:
      config:
        - subnet: ${FLIGHTSIFT_SUBNET:-10.213.57.0/24}

volumes:
  data:
  postgres:
  redis:
