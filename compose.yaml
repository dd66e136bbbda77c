# A gateway and two workers, on Postgres and Redis. It needs four secrets: see docs/install.md.
x-switchboard: &switchboard
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  volumes: ["switchboard:/data"]
  environment:
    DATABASE_URL: postgres://switchboard:${POSTGRES_PASSWORD:?see docs/install.md}@postgres:5432/switchboard
    REDIS_URL: redis://:${REDIS_PASSWORD:?see docs/install.md}@redis:6379
    ADMIN_TOKEN: ${ADMIN_TOKEN:?see docs/install.md}
    SWITCHBOARD_ENCRYPTION_KEY: ${SWITCHBOARD_ENCRYPTION_KEY:?see docs/install.md}
    # Workers write callback addresses too, so every process must know the gateway's.
    PUBLIC_URL: ${PUBLIC_URL:-http://127.0.0.1:8080}
  # Any further variables that the config reads, such as a model's key.
  env_file: [{ path: .env, required: false }]

services:
  gateway:
    <<: *switchboard
    command: [start, --role, gateway]
    ports: ["127.0.0.1:8080:8080"]
    depends_on:
      postgres: { condition: service_healthy }
      redis: { condition: service_healthy }

  worker:
    <<: *switchboard
    command: [start, --role, worker]
    deploy: { replicas: 2 }
    # On an empty volume, the gateway writes the config.
    depends_on:
      gateway: { condition: service_healthy }

  postgres:
    image: pgvector/pgvector:pg18
    restart: unless-stopped
    volumes: ["postgres:/var/lib/postgresql"]
    environment:
      POSTGRES_USER: switchboard
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?see docs/install.md}
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, switchboard]
      interval: 5s
      start_period: 60s

  # It saves nothing: Postgres holds the truth, and the queue refills from it.
  redis:
    image: redis:8
    restart: unless-stopped
    command: [redis-server, --save, "", --requirepass, "${REDIS_PASSWORD:?see docs/install.md}"]
    environment:
      REDISCLI_AUTH: ${REDIS_PASSWORD:?see docs/install.md}
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s

volumes:
  switchboard:
  postgres:
